// Reads a series of patches out of a commit. No name in it can reach outside that commit's tree.
import { posix } from 'node:path';

import { toText } from '../../bytes.ts';
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { prefetch } from '../../git/prefetch.ts';
import type { Repository } from '../../git/repository.ts';
import { entryAt, isFile, isSafePath, modes, readTree } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';
import { nameOf, type SeriesStep } from '../../model/step.ts';
import { isCoverLetter, splitMailbox } from '../../patch/mailbox.ts';
import { parseSeries, patchesAmong, type SeriesEntry } from '../../patch/series.ts';
import { Fatal, type Problem } from '../../problem.ts';
import { decodeText } from '../../sheet/decode.ts';
import { sheetLine } from '../../sheet/syntax.ts';
import { decompress } from '../../system/decompress.ts';

const maxLinks = 8;

type Patch = Omit<SeriesEntry, 'line'> & { blob: Oid };

/** The patches of a `series` step. `tip` is where it is read from if the step names no rev. */
export async function readSeries(context: Context, step: SeriesStep, tip: Oid): Promise<Patch[]> {
  const { repo } = context;
  const tree = await treeOf(repo, step.topic?.commit ?? tip);
  const list = await findFile(repo, tree, posix.join(step.folder, 'series'));
  const files = list
    ? await readListed(context, step, tree, list)
    : await readLoose(repo, step, tree);
  await prefetch(
    repo,
    files.map(({ blob }) => blob),
  );
  const patches: Patch[] = [];
  for (const patch of files) {
    const all = splitMailbox((await readPatch(repo, patch.blob)).toString('latin1'));
    const mails = all.filter((mail) => !isCoverLetter(mail));
    if (all.length === 1 && mails.length === 1) patches.push(patch);
    for (const [index, mail] of all.length > 1 ? mails.entries() : []) {
      const blob = await repo.objects.write('blob', Buffer.from(mail, 'latin1'));
      // The last has the file's own name, so that a fixup of the whole file comes after them all.
      const file = index < mails.length - 1 ? `${patch.file}#${index + 1}` : patch.file;
      patches.push({ ...patch, file, blob });
    }
  }
  return patches;
}

/** With no `series` file: that one file, or the patches in the folder. */
async function readLoose(repo: Repository, step: SeriesStep, tree: Oid): Promise<Patch[]> {
  const { folder } = step;
  const entry =
    folder === '.' ? { mode: modes.folder, id: tree } : await entryAt(repo, tree, folder);
  const paths =
    entry?.mode === modes.folder
      ? patchesAmong((await readTree(repo, entry.id)).keys()).map((name) =>
          posix.join(folder, name),
        )
      : [folder];
  const patches: Patch[] = [];
  const refuse = (message: string, hint: string): Fatal =>
    new Fatal({ message, at: sheetLine(step.sheet, step.line), hints: [hint] });
  for (const path of paths) {
    const blob = await findFile(repo, tree, path);
    if (blob) patches.push({ file: posix.basename(path), strip: 1, reverse: false, blob });
    else if (path !== folder) throw refuse(`the patch '${path}' is no file`, 'check its link');
  }
  if (patches.length > 0) return patches;
  throw refuse(
    `there is no file '${posix.join(folder, 'series')}', and no *.patch or *.diff`,
    step.topic
      ? 'check the name of the folder'
      : "it is read from the tree built so far; write 'series <rev>:<path>' for another",
  );
}

async function readListed(
  { repo, listener }: Context,
  step: SeriesStep,
  tree: Oid,
  list: Oid,
): Promise<Patch[]> {
  const { folder } = step;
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
