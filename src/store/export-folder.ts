// A folder that --export writes. A manifest in it lists what we wrote, and only that is ever
// replaced or removed, and only while it is unchanged.
import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { digest } from '../digest.ts';
import { Fatal } from '../problem.ts';
import { readIfPresent } from './atomic-file.ts';
import { formatVersion, parseStored } from './versioned-json.ts';

const manifestName = '.reintegrate-export';

const ManifestSchema = v.object({
  version: v.literal(formatVersion),
  files: v.array(v.tuple([v.pipe(v.string(), v.regex(/^\w[\w.-]*$/)), v.string()])),
});

export function writeExport(folder: string, files: ReadonlyMap<string, Buffer>): void {
  const hint = 'nothing was written; move that away, or export to another folder';
  const stored = readIfPresent(join(folder, manifestName));
  const before = stored
    ? parseStored(ManifestSchema, stored, `'${join(folder, manifestName)}'`, hint).files
    : [];
  const isOurs = (name: string): boolean => {
    const found = lstatSync(join(folder, name), { throwIfNoEntry: false });
    const content = found?.isFile() && fingerprint(readFileSync(join(folder, name)));
    return !found || before.some(([file, was]) => file === name && was === content);
  };
  const foreign = [...files.keys()].filter((name) => !isOurs(name));
  if (foreign.length > 0) {
    throw new Fatal({
      message: `'${folder}' has files that an export did not write, or that changed since`,
      details: foreign,
      hints: [hint],
    });
  }

  const after = [...files].map(([name, content]) => [name, fingerprint(content)]);
  const put = (name: string, content: string | Buffer): void => {
    const temporary = join(folder, `${manifestName}.new`);
    rmSync(temporary, { force: true });
    writeFileSync(temporary, content, { flag: 'wx' });
    renameSync(temporary, join(folder, name));
  };
  const putManifest = (list: string[][]): void =>
    put(manifestName, `${JSON.stringify({ version: formatVersion, files: list })}\n`);
  mkdirSync(folder, { recursive: true });
  // Until all is written, both the old files and the new are ours.
  putManifest([...before, ...after]);
  for (const [name, content] of files) put(name, content);
  for (const [name] of before) {
    if (!files.has(name) && isOurs(name)) rmSync(join(folder, name), { force: true });
  }
  putManifest(after);
}

function fingerprint(content: Buffer): string {
  return digest(content.toString('latin1'));
}
