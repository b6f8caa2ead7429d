// Reads a quilt series out of a commit. No name in it can reach outside that commit's tree.
import { posix } from 'node:path';

import { toText } from '../../bytes.ts';
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { entryAt, isFile, isSafePath, modes } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';
import { nameOf, type SeriesStep } from '../../model/step.ts';
import { parseSeries, type SeriesEntry } from '../../patch/series.ts';
import { Fatal, type Problem } from '../../problem.ts';
import { decodeText } from '../../sheet/decode.ts';
import { sheetLine } from '../../sheet/syntax.ts';
import { decompress } from '../../system/decompress.ts';

const maxLinks = 8;

/** The patches of a `series` step. `tip` is where it is read from if the step names no rev. */
export async function readSeries(
  { repo, listener }: Context,
  step: SeriesStep,
  tip: Oid,
): Promise<(SeriesEntry & { blob: Oid })[]> {
  const tree = await treeOf(repo, step.topic?.commit ?? tip);
  const { folder } = step;
  const path = posix.join(folder, 'series');
  const list = await findFile(repo, tree, path);
  if (!list) {
    const hints = [
      step.topic
        ? 'check the name of the folder'
        : "it is read from the tree built so far; write 'series <rev>:<dir>' for another",
    ];
    throw new Fatal({
      message: `there is no file '${path}'`,
      at: sheetLine(step.sheet, step.line),
      hints,
    });
  }
  const source = `series '${nameOf(step)}'`;
  const { text, warnings } = decodeText(await repo.objects.read(list, 'blob'), source);
  for (const warning of warnings) listener.warn(warning);

  const patches = [];
  const problems: Problem[] = [];
  for (const entry of parseSeries(text, source)) {
    const { file, line } = entry;
    const blob = posix.isAbsolute(file)
      ? undefined
      : await findFile(repo, tree, posix.join(folder, file));
    const leaves = posix.isAbsolute(file) || !isSafePath(posix.join(folder, file));
    const message = leaves
      ? `the path '${file}' leaves the tree`
      : `the patch '${file}' is missing`;
    if (blob) patches.push({ ...entry, blob });
    else {
      problems.push({
        message,
        at: { source, line },
        hints: [`commit the patch under '${folder}', or remove its line`],
      });
    }
  }
  if (problems.length > 0) throw new Fatal(problems);
  return patches;
}

export async function findFile(
  repo: Repository,
  tree: Oid,
  start: string,
): Promise<Oid | undefined> {
  for (let [path, links] = [start, 0]; isSafePath(path) && links <= maxLinks; links++) {
    const entry = await entryAt(repo, tree, path);
    if (entry?.mode !== modes.symlink) return isFile(entry?.mode) ? entry?.id : undefined;
    const target = toText(await repo.objects.read(entry.id, 'blob'));
    path = posix.isAbsolute(target) ? target : posix.join(posix.dirname(path), target);
  }
  return undefined;
}

export async function readPatch(repo: Repository, blob: Oid): Promise<Buffer> {
  return decompress(repo.git.place, await repo.objects.read(blob, 'blob'));
}
