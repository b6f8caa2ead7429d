// --export: the last build as a quilt series.
import { resolve } from 'node:path';
import { toBytes } from '../../bytes.ts';
import type { Context } from '../../context.ts';
import { patchBetween } from '../../git/diff-tree.ts';
import { commitAsMail } from '../../git/mail.ts';
import type { Notice } from '../../model/report.ts';
import { isMerge, labelOf } from '../../model/step.ts';
import { diffStart } from '../../patch/header.ts';
import { writeExport } from '../../store/export-folder.ts';
import { count, firstLine, shortId } from '../../wording.ts';
import { readLayers } from './layers.ts';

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
  for (const { step, before, after, commit } of layers) {
    const diff = await patchBetween(repo.git, before, after);
    // `git quiltimport` stops at a patch with no diff.
    if (diff.length === 0) continue;
    const title = isMerge(step) ? labelOf(step, 'rev') : firstLine(commit.message);
    const slug = title
      .replace(/\.(patch|diff)$/, '')
      .replace(/[^\w]+/g, '-')
      .slice(0, 60)
      .replace(/^-|-$/g, '');
    const file = `${String(files.size + 1).padStart(4, '0')}-${slug || step.kind}.patch`;
    files.set(file, Buffer.concat([toBytes(headerOf(await commitAsMail(repo.git, after))), diff]));
    for (const [what, pattern] of Object.entries(beyondQuilt)) {
      if (pattern.test(diff.toString('latin1'))) limits.push(`${file}: ${what}`);
    }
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
