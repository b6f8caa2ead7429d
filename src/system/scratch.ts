// The temporary files of one command, in a folder that is made on first use.
import { randomBytes } from 'node:crypto';
import { mkdirSync, readlinkSync, rmdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { listFolder, othersIn, ownedName } from './owner.ts';

const outsidePrefix = 'git-reintegrate-';

export class Scratch {
  // Through the library, one process can run several commands at once. They share the folder.
  private readonly mark = `-${randomBytes(4).toString('hex')}-`;
  private readonly folder: string;
  private serial = 0;

  constructor(private readonly stateDir: string) {
    this.folder = join(stateDir, ownedName('scratch'));
  }

  newPath(label: string): string {
    mkdirSync(this.folder, { recursive: true });
    return join(this.folder, `${label}${this.mark}${++this.serial}`);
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
    removeScratch(this.folder, this.mark);
    for (const { file } of othersIn(this.stateDir).filter((other) => !other.alive)) {
      const path = join(this.stateDir, file);
      removeScratch(path, '');
      unlessBusy(() => rmSync(path, { force: true, recursive: true }));
    }
    for (const folder of [this.folder, this.stateDir]) unlessBusy(() => rmdirSync(folder));
  }
}

/** Removes the entries whose names hold `mark`, and the folders outside that they link to. */
function removeScratch(folder: string, mark: string): void {
  unlessBusy(() => {
    for (const name of listFolder(folder).filter((each) => each.includes(mark))) {
      const path = join(folder, name);
      const outside = name.startsWith('outside-') ? readlinkSync(path) : '';
      if (basename(outside).startsWith(outsidePrefix)) {
        rmSync(outside, { recursive: true, force: true });
      }
      rmSync(path, { recursive: true, force: true });
    }
  });
}

function unlessBusy(removal: () => void): void {
  try {
    removal();
  } catch {
    // It holds a stopped rebuild or another run's files, another run is clearing it, or a test left
    // something read-only. None of that may fail this run.
  }
}
