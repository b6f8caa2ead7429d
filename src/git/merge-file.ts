// Three-way merges of single texts.
import { writeFileSync } from 'node:fs';
import { toBytes } from '../bytes.ts';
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
  const files = sides.map((side) => {
    const path = repo.scratch.newPath(side);
    writeFileSync(path, toBytes(versions[side]));
    return path;
  });
  const labels = sides.flatMap((side) => ['-L', side]);
  // The exit code counts the conflicts, up to 127.
  const { code, bytes } = await repo.git.run(
    [
      'merge-file',
      '--stdout',
      '--quiet',
      `--marker-size=${markers.size}`,
      ...(markers.favor ? [`--${markers.favor}`] : []),
      ...labels,
      ...files,
    ],
    {
      expect: [...Array(128).keys(), 255],
      config: [`merge.conflictStyle=${markers.style}`],
    },
  );
  return code === 255 ? undefined : { content: bytes, clean: code === 0 };
}
