// A work tree of our own. It shares the repository's objects, refs, config and rerere cache, has
// its own HEAD and index, and is not listed by `git worktree`.
import { cpSync, existsSync, lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { toBytes } from '../bytes.ts';
import type { Oid } from '../model/objects.ts';
import { fatal } from '../problem.ts';
import { listFolder } from '../system/folders.ts';
import { trackableHooksFolder, withoutHooks } from './hooks.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';
import { isSafePath, withParents } from './tree-object.ts';

export interface WorkTree {
  /** Runs at the top. */
  git: Git;
  /** Runs the commands that may remove folders. */
  gitInStartDir: Git;
  gitDir: string;
}

/** `folder` is where its files go. It starts with none. */
export function makePrivateTree(repo: Repository, folder = repo.scratch.newPath('tree')): WorkTree {
  // Inside the user's git dir, `includeIf "gitdir:..."` still finds their configuration.
  const gitDir = repo.scratch.newPath('git');
  mkdirSync(join(gitDir, 'reftable'), { recursive: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(gitDir, 'commondir'), `${repo.commonDir}\n`);
  writeFileSync(join(gitDir, 'HEAD'), `${'0'.repeat(repo.idLength)}\n`);
  writeFileSync(join(folder, '.git'), `gitdir: ${gitDir}\n`);
  if (repo.config.flag('extensions.worktreeconfig')) {
    writeFileSync(join(gitDir, 'config.worktree'), ownConfig(repo, folder));
  }
  const git = repo.git.with({
    cwd: folder,
    env: { GIT_DIR: gitDir, GIT_WORK_TREE: folder, GIT_INDEX_FILE: undefined },
    config: [
      'core.sparseCheckout=false',
      'core.fsmonitor=false',
      'core.splitIndex=false',
      `core.hooksPath=${trackableHooksFolder(repo) ?? repo.hooksDir}`,
    ],
  });
  return { git, gitInStartDir: git, gitDir };
}

export async function setPrivateHead(
  repo: Repository,
  { git }: WorkTree,
  commit: Oid,
): Promise<void> {
  await git.run(['update-ref', '--no-deref', 'HEAD', commit], { config: withoutHooks(repo) });
}

/** Makes the tree hold exactly `commit`. An ignored file left by another tree could pass a test. */
export async function fillPrivateTree(
  repo: Repository,
  tree: WorkTree,
  commit: Oid,
): Promise<void> {
  await setPrivateHead(repo, tree, commit);
  await tree.git.run(['reset', '--quiet', '--hard'], { config: withoutHooks(repo) });
  await tree.git.run(['clean', '--quiet', '-ffdx']);
}

/** Gives the tree the hooks that the user has beside the tracked ones, as their work tree would. */
export async function copyUntrackedHooks(repo: Repository, tree: WorkTree): Promise<void> {
  const folder = trackableHooksFolder(repo);
  if (folder === undefined || !existsSync(repo.hooksDir)) return;
  const target = join(tree.git.place.cwd, folder);
  // Where the tip has a link in that place, a copy would go wherever it points.
  if (leadsThroughLink(tree.git.place.cwd, folder)) return;
  for (const name of listFolder(repo.hooksDir)) {
    const isTracked = await repo.objects.info(`HEAD:${folder}/${name}`);
    if (
      isTracked ||
      !existsSync(join(repo.hooksDir, name)) ||
      lstatSync(join(target, name), { throwIfNoEntry: false })
    ) {
      continue;
    }
    cpSync(join(repo.hooksDir, name), join(target, name), { recursive: true, dereference: true });
  }
}

/** Makes the folders above `path`, and clears what was there. Returns the file's place on disk. */
export function makeRoomFor({ git }: WorkTree, path: string): Buffer {
  if (!isSafePath(path)) {
    throw fatal(`a tree holds the unsafe path '${path}'`, "check the topics with 'git fsck'");
  }
  const file = join(git.place.cwd, path);
  mkdirSync(toBytes(dirname(file)), { recursive: true });
  rmSync(toBytes(file), { recursive: true, force: true });
  return toBytes(file);
}

/** With extensions.worktreeConfig, a git that finds the tree by itself would obey the user's core.worktree. */
function ownConfig({ gitDir, workTree }: Repository, folder: string): string {
  const value = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;
  const inherited =
    workTree === undefined ? '' : `[include]\npath = ${value(join(gitDir, 'config.worktree'))}\n`;
  return `${inherited}[core]\nworktree = ${value(folder)}\nbare = false\nsparseCheckout = false\n`;
}

function leadsThroughLink(top: string, folder: string): boolean {
  return withParents(folder)
    .reverse()
    .some((path) => lstatSync(join(top, path), { throwIfNoEntry: false })?.isDirectory() === false);
}
