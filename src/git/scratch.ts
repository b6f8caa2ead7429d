// This process's temporary files, in a folder that is made on first use.
import { mkdirSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { othersIn, ownedName } from './owner.ts';

export class Scratch {
  private folder: string | undefined;
  private serial = 0;

  constructor(private readonly stateDir: string) {}

  newPath(label: string): string {
    if (this.folder === undefined) {
      this.folder = join(this.stateDir, ownedName('scratch'));
      mkdirSync(this.folder, { recursive: true });
    }
    return join(this.folder, `${label}-${++this.serial}`);
  }

  /** Removes our files, those of dead processes, and the state folder if that empties it. */
  clear(): void {
    const dead = othersIn(this.stateDir, 'scratch').filter((other) => !other.alive);
    for (const file of [ownedName('scratch'), ...dead.map((other) => other.file)]) {
      rmSync(join(this.stateDir, file), { recursive: true, force: true });
    }
    try {
      rmdirSync(this.stateDir);
    } catch {
      // It holds a stopped rebuild, or another process's files.
    }
  }
}
