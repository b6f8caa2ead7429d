// A work tree of our own. It shares the repository's objects, refs, config and rerere cache, has
// its own HEAD and index, and is not listed by `git worktree`.
import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { toBytes } from '../bytes.ts';
import type { Oid } from '../model/objects.ts';
import { fatal } from '../problem.ts';
import { noHooks } from './hooks.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';
import { isSafePath } from './tree-object.ts';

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
  const ownConfig = join(repo.gitDir, 'config.worktree');
  if (repo.workTree !== undefined && existsSync(ownConfig)) {
    copyFileSync(ownConfig, join(gitDir, 'config.worktree'));
  }
  const git = repo.git.with({
    cwd: folder,
    env: { GIT_DIR: gitDir, GIT_WORK_TREE: folder, GIT_INDEX_FILE: undefined },
    config: [
      'core.sparseCheckout=false',
      'core.fsmonitor=false',
      'core.splitIndex=false',
      `core.hooksPath=${repo.hooksDir}`,
    ],
  });
  return { git, gitInStartDir: git, gitDir };
}

export async function setPrivateHead({ git }: WorkTree, commit: Oid): Promise<void> {
  await git.run(['update-ref', '--no-deref', 'HEAD', commit], { config: [noHooks] });
}

/** Makes the tree hold exactly `commit`. An ignored file left by another tree could pass a test. */
export async function fillPrivateTree(tree: WorkTree, commit: Oid): Promise<void> {
  await setPrivateHead(tree, commit);
  await tree.git.run(['reset', '--quiet', '--hard'], { config: [noHooks] });
  await tree.git.run(['clean', '--quiet', '-ffdx']);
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
