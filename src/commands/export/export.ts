// --export: the last build as a quilt series.
import { resolve } from 'node:path';
import { toBytes } from '../../bytes.ts';
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { Conversions } from '../../git/conversions.ts';
import { differingPaths, patchBetween } from '../../git/diff-tree.ts';
import { commitAsMail } from '../../git/mail.ts';
import type { Repository } from '../../git/repository.ts';
import { withParents } from '../../git/tree-object.ts';
import type { Notice } from '../../model/report.ts';
import { isMerge, labelOf } from '../../model/step.ts';
import { diffStart } from '../../patch/header.ts';
import { writeExport } from '../../store/export-folder.ts';
import { count, firstLine, shortId } from '../../wording.ts';
import { type Layer, readLayers } from './layers.ts';

/** What git can apply and patch(1) cannot. */
const beyondQuilt = {
  'binary files': /^GIT binary patch$/m,
  submodules: /^(index \S+|new file mode|deleted file mode) 160000$/m,
};

export async function exportSeries(
  { repo, listener }: Context,
  name: string,
  folder: string,
): Promise<Notice> {
  const { base, layers } = await readLayers(repo, name);
  const files = new Map<string, Buffer>();
  const limits: string[] = [];
  const conversions = new Conversions(repo);
  try {
    for (const layer of layers) {
      const diff = await patchBetween(repo.git, layer.before, layer.after);
      // `git quiltimport` stops at a patch with no diff.
      if (diff.length === 0) continue;
      const file = `${String(files.size + 1).padStart(4, '0')}-${slugOf(layer)}.patch`;
      files.set(
        file,
        Buffer.concat([toBytes(headerOf(await commitAsMail(repo.git, layer.after))), diff]),
      );
      const obstacles = await obstaclesForQuilt(repo, conversions, layer, diff);
      limits.push(...obstacles.map((what) => `${file}: ${what}`));
    }
  } finally {
    await conversions.close();
  }
  const series = [`# The patches apply to commit ${base}.`, ...files.keys()]
    .map((line) => `${line}\n`)
    .join('');
  writeExport(resolve(repo.startDir, folder), new Map([...files, ['series', Buffer.from(series)]]));
  if (limits.length > 0) {
    listener.warn({
      message: 'quilt cannot apply all of this series',
      details: limits,
      hints: ["'git quiltimport' can"],
    });
  }
  return {
    message: `Exported ${count(files.size, 'patch', 'patches')} to ${folder}; they apply to ${shortId(base)}.`,
  };
}

function slugOf({ step, commit }: Layer): string {
  const title = isMerge(step) ? labelOf(step, 'rev') : firstLine(commit.message);
  const slug = title
    .replace(/\.(patch|diff)$/, '')
    .replace(/[^\w]+/g, '-')
    .slice(0, 60)
    .replace(/^-|-$/g, '');
  return slug || step.kind;
}

async function obstaclesForQuilt(
  repo: Repository,
  conversions: Conversions,
  { before, after }: Layer,
  diff: Buffer,
): Promise<string[]> {
  const found = Object.entries(beyondQuilt).flatMap(([what, pattern]) =>
    pattern.test(diff.toString('latin1')) ? what : [],
  );
  const [paths, tree] = [await differingPaths(repo.git, before, after), await treeOf(repo, before)];
  const folders = new Set(paths.flatMap((path) => withParents(path).slice(1)));
  if (paths.some((path) => folders.has(path))) found.push('a file and a folder that swap places');
  for (const path of paths) {
    const { isConverted, isPlain } = await conversions.rulesAt({ tree, path });
    if (isConverted && !isPlain) return [...found, 'files that a checkout converts'];
  }
  return found;
}

function headerOf(mail: string): string {
  const [head = '', ...paragraphs] = mail.trimEnd().split('\n\n');
  // patch(1) finds a diff even when it is indented, so such lines of a note are quoted.
  const body = paragraphs
    .join('\n\n')
    .split(/\r\n?|\n/)
    .map((line) =>
      diffStart.test(line.trim()) || /^[\sX]*(\+\+\+ |@@ -|--- )/.test(line) ? `> ${line}` : line,
    );
  return [head, '', ...body, '---', ''].join('\n');
}
