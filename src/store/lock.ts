// One writer per work tree. Each contender makes a file of its own and then looks for others,
// so a dead process's lock need not be taken over: it is ignored, and swept up with its scratch.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Repository } from '../git/repository.ts';
import { errorCode, fatal } from '../problem.ts';
import { listFolder, makeFolder } from '../system/folders.ts';
import { isPresent, patience, showPresence } from '../system/presence.ts';
import { quote } from '../wording.ts';

const attempts = 4;
const stem = 'lock.';

export async function withLock<T>(repo: Repository, task: () => Promise<T>): Promise<T> {
  const release = await acquire(repo);
  try {
    return await task();
  } finally {
    // While the lock is there, the next run can tell whose files these are.
    repo.scratch.clear();
    release();
  }
}

async function acquire(repo: Repository): Promise<() => void> {
  const { stateDir, scratch } = repo;
  const pathOf = (owner: string): string => join(stateDir, stem + owner);
  for (let attempt = 1; ; attempt++) {
    const release = await announce(repo, pathOf(scratch.owner));
    const others = listFolder(stateDir)
      .flatMap((name) => (name.startsWith(stem) ? name.slice(stem.length) : []))
      .filter((owner) => owner !== scratch.owner);
    const holder = others.find((owner) => isPresent(pathOf(owner)));
    // Before we had ours open, an earlier holder may have swept it up.
    if (!holder && existsSync(pathOf(scratch.owner))) {
      scratch.sweep(others);
      for (const owner of others) rmSync(pathOf(owner), { force: true });
      return release;
    }
    release();
    if (holder && attempt >= attempts) {
      throw fatal(
        `another git reintegrate holds the lock (process ${parseInt(holder)})`,
        `wait for it to end; if it died on another machine, the lock ends within ${patience / 60_000} minutes`,
        `or, if you are sure that it is gone, remove ${quote(pathOf(holder))}`,
      );
    }
    // Two that start together both step back; a random wait lets one through.
    await sleep(Math.random() * 40);
  }
}

async function announce(repo: Repository, path: string): Promise<() => void> {
  const { place } = repo.git.uninterruptible;
  try {
    makeFolder(repo.stateDir, repo.sharing);
    return await showPresence(path, place);
  } catch (error) {
    // A process that is just ending removes the folder when it is empty.
    if (errorCode(error) !== 'ENOENT') throw error;
    return announce(repo, path);
  }
}
