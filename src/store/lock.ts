// One writer per work tree. Each contender makes a file of its own and then looks for others,
// so a dead process's lock need not be taken over: it is ignored, and swept up with its scratch.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Repository } from '../git/repository.ts';
import { errorCode, fatal } from '../problem.ts';
import { othersIn, ownedName } from '../system/owner.ts';
import { quote } from '../wording.ts';

const attempts = 4;

export async function withLock<T>(repo: Repository, task: () => Promise<T>): Promise<T> {
  const ours = join(repo.stateDir, ownedName('lock'));
  await acquire(repo.stateDir, ours);
  try {
    return await task();
  } finally {
    rmSync(ours, { force: true });
  }
}

async function acquire(folder: string, ours: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    announce(folder, ours);
    const holder = othersIn(folder).find(({ kind, alive }) => kind === 'lock' && alive);
    if (!holder) return;
    rmSync(ours);
    if (attempt === attempts) {
      throw fatal(
        `another git reintegrate holds the lock (process ${holder.pid} on ${holder.host})`,
        `wait for it to end; if it is gone, remove ${quote(join(folder, holder.file))}`,
      );
    }
    // Two that start together both step back; a random wait lets one through.
    await sleep(Math.random() * 40);
  }
}

function announce(folder: string, ours: string): void {
  mkdirSync(folder, { recursive: true });
  try {
    writeFileSync(ours, '', { flag: 'wx' });
  } catch (error) {
    if (errorCode(error) === 'EEXIST') {
      throw fatal(
        'another git reintegrate holds the lock (this same process)',
        `wait for it to end; if it is gone, remove ${quote(ours)}`,
      );
    }
    // A process that is just ending removes the folder when it is empty.
    if (errorCode(error) !== 'ENOENT') throw error;
    announce(folder, ours);
  }
}
