// Which hooks git would run. A relative core.hooksPath is looked up in the files that are checked
// out at that moment, so the trees of a build have their say.
import { accessSync, constants, lstatSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { isAbsolute, join, posix, relative, resolve, sep } from 'node:path';
import type { Oid } from '../model/objects.ts';
import { remembered } from '../remembered.ts';
import { listFolder } from '../system/folders.ts';
import type { Environment } from '../system/place.ts';
import type { Git, Result } from './process.ts';
import type { Repository } from './repository.ts';
import { entryAt, isSafePath, modes, readTree } from './tree-object.ts';

export const mergeHooks = ['pre-merge-commit', 'prepare-commit-msg', 'commit-msg', 'post-merge'];
export const commitHooks = [
  'pre-commit',
  'prepare-commit-msg',
  'commit-msg',
  'post-commit',
  'post-rewrite',
];

// From git 2.54 the configuration can name hooks too.
const eventKeys = /^hook\..+\.event$/;

// What `git lfs install` writes. It only makes the files that can be locked read-only.
const lfsHook =
  /^#!\/bin\/sh\n(command -v git-lfs [^\n]*exit 2; \}\n)?git lfs post-(merge|commit) "\$@"\n?$/;

/** Looked up once for a command, and not at each step. */
const committingHooks = remembered(async (repo: Repository) =>
  (await untrackedHooks(repo, [...mergeHooks, ...commitHooks])).filter(
    (name) => !isLfsHook(repo, name),
  ),
);

/** The first of these hooks that must run for a commit made with `tree` checked out. */
export async function findHook(
  repo: Repository,
  names: readonly string[],
  tree: Oid,
): Promise<string | undefined> {
  const all = await committingHooks(repo);
  const own = names.find((name) => all.includes(name));
  for (const [name, path] of own ? [] : hooksInWorkTree(repo)) {
    if (names.includes(name) && (await entryAt(repo, tree, path))) return name;
  }
  const folder = trackableHooksFolder(repo);
  if (own || folder === undefined) return own;
  const found = await entryAt(repo, tree, folder);
  if (!found) return undefined;
  // A link or a submodule may lead to any hook.
  const files = found.mode === modes.folder ? await readTree(repo, found.id) : undefined;
  return names.find((name) => files?.has(name) ?? true);
}

/** The path that a commit would have each hook at, where a link or an absolute core.hooksPath leads into the work tree. */
const hooksInWorkTree = remembered((repo: Repository) => {
  const { hooksDir, workTree } = repo;
  const follow = (path: string): string =>
    lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()
      ? resolve(path, '..', readlinkSync(path))
      : path;
  const places = new Map<string, string>();
  if (workTree !== undefined && trackableHooksFolder(repo) === undefined) {
    const folder = follow(hooksDir);
    const files = listFolder(folder);
    for (const name of [...mergeHooks, ...commitHooks]) {
      const file = files.includes(name) ? follow(join(folder, name)) : join(folder, name);
      const path = relative(workTree, file).replaceAll(sep, '/');
      if (isSafePath(path)) places.set(name, path);
    }
  }
  return places;
});

/** Whether that hook is Git LFS's own and nothing else, so that it need run only once, at the end. */
export function isLfsHook({ config, hooksDir }: Repository, name: string): boolean {
  const path = join(hooksDir, name);
  const isConfigured = config.everyMatching(eventKeys).some(([, event]) => event === name);
  const isShortFile = isExecutable(path) && statSync(path).isFile() && statSync(path).size < 1000;
  return !isConfigured && isShortFile && lfsHook.test(readFileSync(path, 'latin1'));
}

export function runHook(
  git: Git,
  name: string,
  args: readonly string[],
  env?: Environment,
): Promise<Result> {
  return git.run(['hook', 'run', '--ignore-missing', name, '--', ...args], { env, expect: 'any' });
}

/** Those that this clone has whatever is checked out. */
export async function untrackedHooks(
  repo: Repository,
  names: readonly string[],
): Promise<string[]> {
  const configured = repo.config.everyMatching(eventKeys).map(([, event]) => event);
  const folder = trackableHooksFolder(repo);
  const found: string[] = [];
  const files = new Set(listFolder(repo.hooksDir));
  for (const name of names) {
    const isOnDisk = ['', '.exe'].some(
      (end) => files.has(name + end) && isExecutable(join(repo.hooksDir, name + end)),
    );
    const isTracked =
      isOnDisk &&
      folder !== undefined &&
      (await repo.objects.info(`HEAD:${posix.join(folder, name)}`));
    if (configured.includes(name) || (isOnDisk && !isTracked)) found.push(name);
  }
  return found;
}

/** core.hooksPath, if it names a folder that a commit can hold. */
export function trackableHooksFolder({ config, workTree }: Repository): string | undefined {
  const path = config.get('core.hookspath');
  if (!path || workTree === undefined || isAbsolute(path) || /^(~|%\()/.test(path)) {
    return undefined;
  }
  const folder = posix.normalize(path).replace(/\/$/, '');
  return isSafePath(folder) ? folder : undefined;
}

/** Config pairs under which git runs no hook of either kind. */
export function withoutHooks({ config }: Repository): string[] {
  const configured = config
    .matching(eventKeys)
    .map(([key]) => key.replace(/event$/, 'enabled=false'));
  return ['core.hooksPath=/dev/null', ...configured];
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
