// The temporary files of one command, in a folder that is made on first use.
import { lstatSync, mkdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { listFolder, makeFolder, type Sharing, temporaryPath, temporaryPrefix } from './folders.ts';
import { newOwnerId } from './presence.ts';

const day = 24 * 60 * 60 * 1000;

export class Scratch {
  /** The command's lock has it too. */
  readonly owner = newOwnerId();
  private readonly folder: string;
  private serial = 0;

  constructor(
    private readonly stateDir: string,
    private readonly sharing: Sharing,
  ) {
    this.folder = join(stateDir, `scratch.${this.owner}`);
  }

  newPath(label: string): string {
    makeFolder(this.folder, this.sharing);
    return join(this.folder, `${label}-${++this.serial}`);
  }

  /** A folder outside the repository, for commands that must not find its files above them. */
  newOutsideFolder(): string {
    const folder = temporaryPath();
    // The note comes first, so that a later run finds the folder whenever this one dies.
    writeFileSync(this.newPath('outside'), folder);
    mkdirSync(folder, { mode: 0o700 });
    return folder;
  }

  /** Removes our own files, and the state folder if that empties it. */
  clear(): void {
    if (this.serial > 0) removeScratch(this.folder);
    unlessBusy(() => rmdirSync(this.stateDir));
  }

  /** Removes what these dead owners left. A command that only reads takes no lock, so its files go by age. */
  sweep(dead: readonly string[]): void {
    for (const name of listFolder(this.stateDir).filter((each) => each.startsWith('scratch.'))) {
      const path = join(this.stateDir, name);
      const age = Date.now() - (lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
      if (age > day || dead.includes(name.slice('scratch.'.length))) removeScratch(path);
    }
  }
}

function removeScratch(folder: string): void {
  unlessBusy(() => {
    for (const name of listFolder(folder).filter((each) => each.startsWith('outside-'))) {
      unlessBusy(() => {
        const outside = readFileSync(join(folder, name), 'utf8');
        if (basename(outside).startsWith(temporaryPrefix)) {
          rmSync(outside, { recursive: true, force: true });
        }
      });
    }
    rmSync(folder, { recursive: true, force: true });
  });
}

function unlessBusy(removal: () => void): void {
  try {
    removal();
  } catch {
    // It holds a stopped rebuild or another run's files, it is another user's, or a test left
    // something read-only. None of that may fail this run.
  }
}
