// Three-way merges of single texts.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBinary, toBytes } from '../bytes.ts';
import type { Repository } from './repository.ts';

export interface Versions {
  base: string | Buffer;
  ours: string | Buffer;
  theirs: string | Buffer;
}

interface Markers {
  style: 'merge' | 'diff3';
  size: number;
  /** What takes the place of each conflict. */
  favor?: 'ours' | 'theirs' | 'union';
}

/** Undefined for binary content. The user's merge.conflictStyle has no say. */
export async function mergeFile(
  repo: Repository,
  versions: Versions,
  markers: Markers,
): Promise<{ content: Buffer; clean: boolean } | undefined> {
  const sides = ['ours', 'base', 'theirs'] as const;
  const contents = sides.map((side) => toBytes(versions[side]));
  // Git has one exit code for a binary file and for a full disk, so we apply its rule ourselves.
  if (contents.some(isBinary)) return undefined;
  const files = contents.map((content) => {
    const path = repo.scratch.newPath('side');
    writeFileSync(path, content);
    return path;
  });
  const flags = [
    `--marker-size=${markers.size}`,
    ...(markers.favor ? [`--${markers.favor}`] : []),
    ...sides.flatMap((side) => ['-L', side]),
  ];
  // The result replaces the first file. The exit code counts the conflicts, up to 127.
  const { code } = await repo.git.run(['merge-file', ...flags, ...files], {
    expect: [...Array(128).keys()],
    config: [`merge.conflictStyle=${markers.style}`],
  });
  const content = readFileSync(files[0] ?? '');
  for (const file of files) rmSync(file);
  return { content, clean: code === 0 };
}
