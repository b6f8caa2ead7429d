// The output of tests and commands, and the memory of which trees passed.
import { existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digest } from '../digest.ts';
import type { Repository } from '../git/repository.ts';
import type { Oid } from '../model/objects.ts';
import { listFolder, makeFolder, share } from '../system/folders.ts';
import { shortId } from '../wording.ts';
import { localPath } from './local-files.ts';

const keptFor = 30 * 24 * 60 * 60 * 1000;

/** Starts a log and returns its path. Logs older than 30 days are removed. */
export function startLog(repo: Repository, commit: Oid): string {
  const stamp = new Date().toISOString().replace(/[-:]|\..*/g, '');
  const path = localPath(repo, 'logs', `${stamp}-${shortId(commit)}.log`);
  const folder = dirname(path);
  makeFolder(folder, repo.sharing);
  for (const old of listFolder(folder).map((file) => join(folder, file))) {
    if (Date.now() - (statSync(old, { throwIfNoEntry: false })?.mtimeMs ?? 0) > keptFor) {
      rmSync(old, { force: true });
    }
  }
  writeFileSync(path, `# on commit ${commit}\n`, { flag: 'a' });
  share(path, repo.sharing);
  return path;
}

/** A test goes by the tree that it ran on; an `exec` gives its commit instead. */
export function hasPassed(repo: Repository, command: string, tree: Oid): boolean {
  return existsSync(passPath(repo, command, tree));
}

export function notePass(repo: Repository, command: string, tree: Oid): void {
  const path = passPath(repo, command, tree);
  if (existsSync(path)) return;
  makeFolder(dirname(path), repo.sharing);
  writeFileSync(path, '');
  share(path, repo.sharing);
}

export function passKey(command: string, tree: Oid): string {
  return digest(command, tree);
}

function passPath(repo: Repository, command: string, tree: Oid): string {
  return localPath(repo, 'passed', passKey(command, tree));
}
