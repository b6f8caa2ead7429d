// Whether a folder may be used, and making one that is missing.
import { existsSync, lstatSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { Git } from '../git/process.ts';
import { branchRef, readRef } from '../git/refs.ts';
import { closeRepository, openRepository, type Repository } from '../git/repository.ts';
import { listCommits } from '../git/rev-list.ts';
import { changedPaths } from '../git/status.ts';
import { isSafePath } from '../git/tree-object.ts';
import { allEnded, Fatal, fatal } from '../problem.ts';
import { readHead } from '../replay/checkout/head.ts';
import { hasSheet } from '../store/sheets.ts';
import { hasWorkspaceBranch, workspaceKey, workspaceOf } from '../store/workspace-mark.ts';
import { isInside, listFolder } from '../system/folders.ts';
import type { Environment, Place } from '../system/place.ts';
import { quote } from '../wording.ts';
import type { Workspace } from './file.ts';

/** A repository is made here and then moved, so that a kill leaves no half of one. */
const nursery = '.reintegrate-new';

/** What git sets for the repository in which an alias or a hook runs. */
const ofOtherRepository =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR|PREFIX|SHALLOW_FILE|GRAFT_FILE)$/;

export function withoutRepository(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !ofOtherRepository.test(name)));
}

/** Its absolute path. Throws if that is not the workspace's to write to. */
export function pathOfFolder(workspace: Workspace, folder: string): string {
  const home = dirname(workspace.path);
  const path = resolve(home, folder);
  let there = path;
  while (!existsSync(there)) there = dirname(there);
  const real = join(realpathSync(there), relative(there, path));
  const way = relative(home, real);
  if (!isInside(home, real) || /\p{Cc}/u.test(folder)) {
    throw fatal(
      `the folder '${folder}' is outside the folder of '${workspace.name}'`,
      'move the file up, or name a folder below it',
    );
  }
  const isBeside = way.startsWith(`${basename(workspace.path)}.`) || way.startsWith(nursery);
  // Through a link, two entries could mean one folder.
  if (way === '' ? folder === '.' : isSafePath(way) && !isBeside && real === path) return real;
  throw fatal(
    `the folder '${folder}' is a link, or has a name that git or the workspace needs`,
    'name another folder',
  );
}

/** Throws if it holds something else. The workspace's other folders may lie in it. */
export function hasRepository(workspace: Workspace, folder: string): boolean {
  const home = dirname(workspace.path);
  const path = resolve(home, folder);
  if (existsSync(join(path, '.git'))) return true;
  const others = workspace.repositories.map((each) => resolve(home, each.folder));
  const isFree = (place: string): boolean =>
    (lstatSync(place, { throwIfNoEntry: false })?.isDirectory() ?? true) &&
    listFolder(place).every((name) => {
      const inner = join(place, name);
      if (name === nursery || others.includes(inner)) return true;
      return others.some((other) => isInside(inner, other)) && isFree(inner);
    });
  if (isFree(path)) return false;
  throw fatal(
    `'${folder}' is not empty and not the top of a repository, so it is left as it is`,
    folder === '.'
      ? 'keep the file at the top of the work tree'
      : 'move it away, or name another folder',
  );
}

/** `settings` are its first configuration. */
export async function makeRepository(
  place: Place,
  path: string,
  branch: string,
  settings: Readonly<Record<string, string | undefined>>,
): Promise<void> {
  const made = join(path, nursery);
  rmSync(made, { recursive: true, force: true });
  const git = new Git({ ...place, config: [] });
  await git.run(['init', '--quiet', `--initial-branch=${branch}`, '--', made]);
  for (const [key, value] of Object.entries(settings)) {
    if (value !== undefined) await git.with({ cwd: made }).run(['config', '--', key, value]);
  }
  renameSync(join(made, '.git'), join(path, '.git'));
  rmSync(made, { recursive: true });
}

/** Opens it, without the user's settings that would change a commit. */
export async function inRepository<T>(
  { cwd, env, signal }: Place,
  { usesRerere }: { usesRerere: boolean },
  task: (repo: Repository) => Promise<T>,
): Promise<T> {
  const fixed = Object.entries({
    'merge.log': 'false',
    'merge.renames': 'true',
    'merge.renameLimit': '7000',
    'merge.directoryRenames': 'conflict',
    'merge.renormalize': 'false',
    'i18n.commitEncoding': 'UTF-8',
    ...(!usesRerere && { 'rerere.enabled': 'false' }),
  });
  const first = Number(env.GIT_CONFIG_COUNT ?? 0);
  const own: Environment = { ...env, GIT_CONFIG_COUNT: String(first + fixed.length) };
  for (const [index, [key, value]] of fixed.entries()) {
    own[`GIT_CONFIG_KEY_${first + index}`] = key;
    own[`GIT_CONFIG_VALUE_${first + index}`] = value;
  }
  const repo = await openRepository(cwd, signal, own);
  try {
    // With a damaged `.git`, git finds the repository around the folder.
    if (repo.workTree === cwd) return await task(repo);
    throw fatal("its '.git' is no repository, so it is left as it is", 'move the folder away');
  } finally {
    await closeRepository(repo);
  }
}

/** `shown` is the folder from where the user stands, and `file` the workspace file from the folder. */
export async function requireOurs(
  repo: Repository,
  { folder, shown, branch, file }: Record<'folder' | 'shown' | 'branch' | 'file', string>,
): Promise<void> {
  if (workspaceOf(repo, branch) !== undefined) return;
  const isOurs = folder === '.' || hasWorkspaceBranch(repo);
  if (isOurs && ((await hasSheet(repo, branch)) || !(await readRef(repo, branchRef(branch))))) {
    return;
  }
  throw fatal(
    isOurs
      ? `'${folder}' has a branch '${branch}' that no workspace has built, so it is left as it is`
      : `'${folder}' is a repository that no workspace has made, so it is left as it is`,
    isOurs ? 'name another branch in the file' : 'move it away, and it is made anew',
    `or, to have '${branch}' replaced there, run: git -C ${quote(shown)} config ${quote(workspaceKey(branch))} ${quote(file)}`,
  );
}

/** Says whether it is quite clean. Changes to the workspace's own files are no obstacle. */
export async function requireNoWork(
  repo: Repository,
  folder: string,
  file: string,
): Promise<boolean> {
  const [changed, { branch, commit }] = await allEnded([changedPaths(repo.git), readHead(repo)]);
  const isAdrift =
    folder !== '.' &&
    branch === null &&
    commit !== null &&
    (
      await listCommits(
        repo.git,
        { from: [commit], not: [] },
        '--max-count=1',
        '--not',
        '--glob=refs/*',
      )
    ).length > 0;
  if (isAdrift) {
    throw fatal(
      `'${folder}' has commits that are on no branch, so it is left as it is`,
      "keep them with 'git switch -c <name>' there, or give them up by switching to a branch",
    );
  }
  const details = changed.filter((path) => path !== file && !isOwnFile(file, path));
  if (details.length === 0) return changed.length === 0;
  throw new Fatal({
    message: `'${folder}' has uncommitted changes, so it is left as it is`,
    details,
    hints: ["stash them or, to keep them in the build, make them a 'patch' or a topic"],
  });
}

/** Whether a build writes this path. Both are from the top of a work tree. */
export function isOwnFile(file: string, path: string): boolean {
  return path === `${file}.lock` || path.startsWith(`${file}.resolutions/`);
}
