// --file: a sheet from a file or from stdin.
import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { addAbortSignal, type Readable } from 'node:stream';
import type { Context } from '../../context.ts';
import { convertFile } from '../../foreign/convert.ts';
import { listRefs } from '../../git/refs.ts';
import type { Command } from '../../model/command.ts';
import { errorCode, fatal, withHints } from '../../problem.ts';
import { findDefaultBranch } from '../../replay/landing/default-branch.ts';
import { readSheet } from '../../replay/plan/read-sheet.ts';
import { decodeText, maxBytes } from '../../sheet/decode.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { hasSheet } from '../../store/sheets.ts';
import { checkInterrupt, type Place } from '../../system/place.ts';

export async function sheetFromFile(
  context: Context,
  name: string,
  file: string | NodeJS.ReadableStream,
): Promise<Sheet> {
  const path = typeof file === 'string' ? file : '-';
  const bytes = await readLimited(placeOf(context), file);
  if (bytes.toString().trim() === '') {
    throw fatal(`'${path}' is empty, so the sheet is unchanged`, 'to remove a sheet, use --delete');
  }
  try {
    return readSheet(context, name, bytes);
  } catch (error) {
    throw withHints(error, 'the stored sheet is unchanged');
  }
}

/** --import. */
export async function importSheet(
  context: Context,
  name: string,
  { import: path = '', entry: [entry] = [], name: given }: Command,
): Promise<Sheet> {
  const { repo, listener, settings } = context;
  const isNameGuessed = given === undefined && !(await hasSheet(repo, name));
  const { text, warnings } = decodeText(await readLimited(placeOf(context), path), `'${path}'`);
  const fixes = new Set((await listRefs(repo, 'refs/merge-fix/')).keys());
  const imported = await convertFile({
    source: `'${path}'`,
    text,
    name,
    isNameGuessed,
    entry,
    prefix: settings.prefix,
    env: repo.git.place.env,
    fixes,
  });
  if (isNameGuessed && (await findDefaultBranch(repo, '', { prefix: '' }))?.id === name) {
    throw fatal(
      `with no name, '${name}' would get the sheet, and its next rebuild would replace it`,
      'add the name of the integration branch to the command',
    );
  }
  for (const warning of [...warnings, ...imported.warnings]) listener.warn(warning);
  try {
    return readSheet(context, name, Buffer.from(imported.text));
  } catch (error) {
    throw withHints(error, `that line comes from '${path}'; the stored sheet is unchanged`);
  }
}

function placeOf({ repo }: Context): Place {
  return { ...repo.git.place, cwd: repo.startDir };
}

/** Stops just past the size limit, since the input may be endless. */
export async function readLimited(
  place: Place,
  file: string | NodeJS.ReadableStream,
): Promise<Buffer> {
  const path = typeof file === 'string' ? file : '-';
  const source = typeof file === 'string' ? createReadStream(resolve(place.cwd, file)) : file;
  const stream = addAbortSignal(place.signal, source as Readable);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > maxBytes) break;
    }
  } catch (error) {
    checkInterrupt(place);
    const reasons: Record<string, string> = {
      ENOENT: 'there is no such file',
      EISDIR: 'it is a folder',
      EACCES: 'permission denied',
    };
    const code = errorCode(error) ?? 'unknown error';
    throw fatal(
      `cannot read '${path}': ${reasons[code] ?? code}`,
      "give the path of a text file, or '-' for stdin",
    );
  }
  return Buffer.concat(chunks);
}
