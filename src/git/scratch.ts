// This process's temporary files, in a folder that is made on first use.
import { randomBytes } from 'node:crypto';
import { mkdirSync, readlinkSync, rmdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { listFolder, othersIn, ownedName } from './owner.ts';

const outsidePrefix = 'git-reintegrate-';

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

  /** A folder outside the repository, for commands that must not find its files above them. */
  newOutsideFolder(): string {
    const link = this.newPath('outside');
    const folder = join(tmpdir(), `${outsidePrefix}${randomBytes(6).toString('hex')}`);
    // The link comes first, so that a later run finds the folder whenever this one dies.
    symlinkSync(folder, link);
    mkdirSync(folder, { mode: 0o700 });
    return folder;
  }

  /** Removes our files, whatever dead processes left, and the state folder if that empties it. */
  clear(): void {
    const dead = othersIn(this.stateDir).filter((other) => !other.alive);
    for (const file of [ownedName('scratch'), ...dead.map((other) => other.file)]) {
      removeScratch(join(this.stateDir, file));
    }
    try {
      rmdirSync(this.stateDir);
    } catch {
      // It holds a stopped rebuild, or another process's files.
    }
  }
}

function removeScratch(folder: string): void {
  try {
    const links = listFolder(folder).filter((name) => name.startsWith('outside-'));
    const outside = links
      .map((name) => readlinkSync(join(folder, name)))
      .filter((path) => basename(path).startsWith(outsidePrefix));
    for (const path of [...outside, folder]) rmSync(path, { recursive: true, force: true });
  } catch {
    // Another run is clearing it, or a test left something read-only. Neither may fail this run.
  }
}
