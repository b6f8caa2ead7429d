// The formats in which quilt reads a patch. Node has only gzip; the others need the tool that quilt runs.
import { gunzipSync } from 'node:zlib';
import { fatal } from '../problem.ts';
import { checkInterrupt, type Place } from './place.ts';
import { programFailed, runProgram } from './program.ts';

const tools = {
  '425a68': 'bzip2',
  fd377a585a00: 'xz',
  '5d0000': 'xz',
  '4c5a4950': 'lzip',
  '28b52ffd': 'zstd',
};

/** What is not compressed, or is damaged, comes back as it is. */
export async function decompress(place: Place, content: Buffer): Promise<Buffer> {
  const start = content.toString('hex', 0, 6);
  if (start.startsWith('1f8b')) {
    try {
      return gunzipSync(content, { maxOutputLength: 2 ** 28 });
    } catch {
      return content;
    }
  }
  const [, tool] = Object.entries(tools).find(([magic]) => start.startsWith(magic)) ?? [];
  if (tool === undefined) return content;
  const done = await runProgram(place, [tool, '-dc'], content);
  checkInterrupt(place);
  if (done.startError === 'ENOENT') {
    throw fatal(
      `a patch is compressed with ${tool}, which is not installed`,
      `install ${tool}, or commit the patch as plain text`,
    );
  }
  if (done.code === undefined) throw programFailed(tool, done);
  return done.code === 0 ? done.stdout : content;
}
