// Reads a workspace file, in either form. An entry that cannot be read does not keep the others out.
import { realpathSync } from 'node:fs';
import { basename, dirname, join, posix, resolve } from 'node:path';
import { readLimited } from '../commands/change/file.ts';
import { isAggregatorFile } from '../foreign/aggregator-file.ts';
import { Fatal, fatal, type Problem } from '../problem.ts';
import { decodeText } from '../sheet/decode.ts';
import type { Place } from '../system/place.ts';
import { didYouMean } from '../wording.ts';
import { readAggregatorForm } from './aggregator-form.ts';
import type { Listed } from './listed.ts';
import { readOwnForm } from './own-form.ts';

export interface Workspace {
  /** As the user named it. */
  readonly name: string;
  readonly path: string;
  readonly repositories: readonly Listed[];
  readonly warnings: readonly Problem[];
}

export async function readWorkspace(place: Place, name: string): Promise<Workspace> {
  const source = `'${name}'`;
  const { text, warnings } = decodeText(await readLimited(place, name), source);
  const path = join(realpathSync(dirname(resolve(place.cwd, name))), basename(name));
  const isOwn = /^repository[ \t]/im.test(text) || !isAggregatorFile(text);
  const listed = isOwn
    ? readOwnForm(text, source)
    : await readAggregatorForm({ text, source, env: place.env });
  if (listed.length === 0) {
    throw fatal(
      `${source} names no repository`,
      "start each with 'repository <folder> <branch>', or give git-aggregator's repos.yaml",
    );
  }
  const repositories = listed.map((each) => ({ ...each, folder: tidyPath(each.folder) }));
  const lines = new Map<string, number>();
  for (const { folder, line } of repositories) {
    const first = lines.get(folder);
    lines.set(folder, line);
    if (first === undefined) continue;
    throw new Fatal({
      message: `line ${first} names the folder '${folder}' too`,
      at: { source, line },
      hints: ['a folder holds one branch: join the two, or give one of them another folder'],
    });
  }
  return { name, path, repositories, warnings };
}

/** Those that --entry names, or else all. */
export function chosenIn(
  { name, repositories }: Workspace,
  entries: readonly string[] = [],
): Listed[] {
  const [folders, wanted] = [repositories.map(({ folder }) => folder), entries.map(tidyPath)];
  const unknown = wanted.find((entry) => !folders.includes(entry));
  if (unknown === undefined) {
    return repositories.filter(({ folder }) => wanted.length === 0 || wanted.includes(folder));
  }
  throw new Fatal({
    message: `'${name}' has no entry '${unknown}'`,
    details: folders,
    hints: [...didYouMean(unknown, folders), 'name a folder as the file does'],
  });
}

export function tidyPath(path: string): string {
  return posix.normalize(path).replace(/(.)\/$/, '$1');
}
