// --file: a sheet from a file or from stdin.
import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { errorCode, fatal, withHints } from '../problem.ts';
import type { Context } from '../replay/core/listener.ts';
import { readSheet } from '../replay/plan/read-sheet.ts';
import { maxBytes } from '../sheet/decode.ts';
import type { Sheet } from '../sheet/syntax.ts';

export async function sheetFromFile(context: Context, name: string, path: string): Promise<Sheet> {
  const bytes = await readLimited(context, path);
  if (bytes.toString().trim() === '') {
    throw fatal(`'${path}' is empty, so the sheet is unchanged`, 'to remove a sheet, use --delete');
  }
  try {
    return readSheet(context, name, bytes);
  } catch (error) {
    throw withHints(error, 'the stored sheet is unchanged');
  }
}

/** Stops just past the size limit, since the input may be endless. */
async function readLimited({ repo }: Context, path: string): Promise<Buffer> {
  const stream = addAbortSignal(
    repo.git.place.signal,
    path === '-' ? process.stdin : createReadStream(resolve(repo.startDir, path)),
  );
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > maxBytes) break;
    }
  } catch (error) {
    repo.git.checkInterrupt();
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
