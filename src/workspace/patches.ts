// `patch <path>`: the patches beside a workspace file, as a commit that a `series` line can name.
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { isBinary } from '../bytes.ts';
import { digest } from '../digest.ts';
import { writeThrowaway } from '../git/commit-object.ts';
import type { Repository } from '../git/repository.ts';
import { editTree, isSafePath, modes } from '../git/tree-object.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { parseSeries, patchesAmong } from '../patch/series.ts';
import { Fatal } from '../problem.ts';
import { decodeText } from '../sheet/decode.ts';
import { type Entry, firstArgument } from '../sheet/syntax.ts';
import { isInside } from '../system/folders.ts';
import { tidyPath, type Workspace } from './file.ts';

export interface Patches {
  /** All paths are from the folder of the file. */
  readonly path: string;
  readonly files: ReadonlyMap<string, Buffer>;
  readonly digest: string;
}

export function readPatches(workspace: Workspace, entry: Entry): Patches {
  const home = dirname(workspace.path);
  const path = tidyPath(firstArgument(entry));
  const refuse = (message: string, hint: string): Fatal =>
    new Fatal({ message, at: { source: `'${workspace.name}'`, line: entry.line }, hints: [hint] });
  const kindOf = (name: string): 'file' | 'folder' | undefined => {
    const isSafe = name === '.' || isSafePath(name);
    const found = isSafe ? statSync(join(home, name), { throwIfNoEntry: false }) : undefined;
    if (!isSafe || (found && !isInside(home, realpathSync(join(home, name))))) {
      throw refuse(`'${name}' is outside the folder of the file`, 'keep the patches beside it');
    }
    return found?.isDirectory() ? 'folder' : found?.isFile() ? 'file' : undefined;
  };
  const files = new Map<string, Buffer>();
  const take = (name: string): Buffer => {
    if (kindOf(name) !== 'file') {
      throw refuse(`there is no patch '${name}'`, 'a path is relative to the workspace file');
    }
    const content = withoutCheckoutEndings(readFileSync(join(home, name)));
    files.set(name, content);
    return content;
  };

  const list = posix.join(path, 'series');
  if (kindOf(path) !== 'folder') take(path);
  else if (kindOf(list)) {
    const source = `'${list}'`;
    for (const { file } of parseSeries(decodeText(take(list), source).text, source)) {
      take(posix.isAbsolute(file) ? file : posix.join(path, file));
    }
  } else {
    for (const name of patchesAmong(readdirSync(join(home, path)))) take(posix.join(path, name));
  }
  if (files.size === 0) {
    throw refuse(
      `'${path}' has no 'series', *.patch or *.diff`,
      'put them there, or remove the line',
    );
  }
  const contents = [...files].map(([name, content]) => [name, content.toString('latin1')]);
  return { path, files, digest: digest(contents) };
}

/** Under core.autocrlf every line has got a CR. A patch of a file with CRs has none in its header. */
function withoutCheckoutEndings(content: Buffer): Buffer {
  const text = content.toString('latin1');
  return isBinary(content) || /(?<!\r)\n/.test(text)
    ? content
    : Buffer.from(text.replaceAll('\r\n', '\n'), 'latin1');
}

/** The same files give the same commit. */
export async function commitPatches(repo: Repository, { files }: Patches): Promise<Oid> {
  const entries = new Map<string, TreeEntry>();
  for (const [name, content] of files) {
    entries.set(name, { mode: modes.file, id: await repo.objects.write('blob', content) });
  }
  return writeThrowaway(repo, await editTree(repo, undefined, entries), [], 'Patches\n');
}
