// <file>.resolutions/<folder>/<name>/: a folder of plain files for each resolution and fixup. It may
// be somebody else's, so no link in it is followed and no path in it is used on the disk.
import {
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { digest } from '../digest.ts';
import { fatal } from '../problem.ts';
import { listFolder } from '../system/folders.ts';

/** Its files, by name. */
export type SavedItem = ReadonlyMap<string, Buffer>;

const itemName = /^(resolution|fixup)-[\w-]*$/;
const rules = {
  // A checkout could change the ends of their lines.
  '.gitattributes': '* -text -filter -ident -working-tree-encoding\n',
  // A line that ignores a repository's folder would match its folder here too.
  '.gitignore': '!*\n.new\n.old\n',
};

export class SavedFiles {
  private readonly root: string;
  private readonly path: string;
  /** For messages. */
  readonly shown: string;

  /** `file` is the workspace file, and `name` that in messages. */
  constructor(file: string, name: string, folder: string) {
    const escaped = encodeURIComponent(folder.toWellFormed()).replace(/^\./, '%2E');
    const own = escaped.length > 150 ? digest(folder) : escaped;
    this.root = `${file}.resolutions`;
    this.path = join(this.root, own);
    this.shown = `${name}.resolutions/${own}`;
  }

  names(): string[] {
    this.requirePlain(this.root, 'folder', dirname(this.shown));
    this.requirePlain(this.path, 'folder', this.shown);
    return listFolder(this.path)
      .filter((name) => itemName.test(name))
      .sort();
  }

  read(name: string): SavedItem {
    const folder = join(this.path, name);
    this.requirePlain(folder, 'folder', `${this.shown}/${name}`);
    return new Map(
      listFolder(folder).map((file) => {
        this.requirePlain(join(folder, file), 'file', `${this.shown}/${name}/${file}`);
        return [file, readFileSync(join(folder, file))];
      }),
    );
  }

  /** A name follows from the content, so an item that is there stays as it is. */
  add(name: string, files: SavedItem): void {
    if (this.names().includes(name)) return;
    const temporary = join(this.path, '.new');
    rmSync(temporary, { recursive: true, force: true });
    mkdirSync(temporary, { recursive: true });
    for (const [file, text] of Object.entries(rules)) {
      const path = join(this.root, file);
      if (statOf(path)?.size) continue;
      rmSync(path, { force: true });
      writeFileSync(path, text, { flag: 'wx' });
    }
    for (const [file, content] of files) {
      writeFileSync(join(temporary, file), content, { flush: true });
    }
    renameSync(temporary, join(this.path, name));
  }

  keepOnly(kept: readonly string[]): void {
    const [all, trash] = [this.names(), join(this.path, '.old')];
    for (const name of all.filter((each) => !kept.includes(each))) {
      // A kill must not leave half of an item.
      rmSync(trash, { recursive: true, force: true });
      renameSync(join(this.path, name), trash);
    }
    rmSync(trash, { recursive: true, force: true });
    if (all.length > 0 && listFolder(this.path).length === 0) rmdirSync(this.path);
  }

  private requirePlain(path: string, kind: 'file' | 'folder', shown: string): void {
    const found = statOf(path);
    if (!found || (kind === 'file' ? found.isFile() : found.isDirectory())) return;
    throw fatal(`'${shown}' is not a plain ${kind}`, 'remove it, or take it from version control');
  }
}

function statOf(path: string): Stats | undefined {
  return lstatSync(path, { throwIfNoEntry: false });
}
