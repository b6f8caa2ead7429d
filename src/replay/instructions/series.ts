import { posix } from 'node:path';
import { toText, withWindows1252 } from '../../bytes.ts';
import { tidyMessage } from '../../git/commit-object.ts';
import { isSafePath } from '../../git/tree-object.ts';
import { Fatal } from '../../problem.ts';
import { parsePatchHeader } from '../../sheet/patch-header.ts';
import { firstArgument, locate, type Entry } from '../../sheet/syntax.ts';
import type { Step } from '../../store/step.ts';
import { count } from '../../wording.ts';
import { withImpliedFixups } from '../core/implied-fixups.ts';
import type { Instruction } from '../core/instruction.ts';
import { readPatch, readSeries } from '../core/read-series.ts';

/** Running it puts a `patch` step after it for each patch, since the folder may not exist before. */
export const series: Instruction = {
  keyword: 'series',
  usage: 'series [<rev>:]<dir>',
  summary: 'apply a quilt series, a commit per patch',

  check(entry, sheet) {
    const { rev, folder } = placeOf(entry);
    if (rev !== '' && !rev?.startsWith('-') && (folder === '.' || isSafePath(folder))) return;
    throw new Fatal({
      message: `'${firstArgument(entry)}' leaves the tree, or names no commit`,
      at: locate(sheet, entry),
      hints: ["name a folder from the top of the tree, as in 'series debian/patches'"],
    });
  },

  async outline(entry, scope) {
    const { rev, folder } = placeOf(entry);
    if (rev === undefined) return [{ ...scope.step(entry, folder), args: [folder] }];
    const step = await scope.resolve(entry, scope.prefixed(rev));
    return [{ ...step, name: `${step.name}:${folder}`, args: [folder] }];
  },

  async verify(step, context) {
    if (step.commit) await readSeries(context, step, step.commit);
  },

  async describe(step, context, tip) {
    const patches = await readSeries(context, step, tip);
    return [count(patches.length, 'patch', 'patches'), ...patches.map(({ file }) => `  ${file}`)];
  },

  async run(step, turn) {
    const { repo, build, index, tip } = turn;
    const { sheet, line } = step;
    const patches = (await readSeries(turn, step, tip)).map(
      ({ file, blob, strip, reverse }): Step => {
        const args = [blob, String(strip), ...(reverse ? ['-R'] : [])];
        return {
          instruction: 'patch',
          name: file,
          args,
          note: '',
          sheet,
          line,
          shared: true,
          derived: true,
        };
      },
    );
    // The build may come by here again, after a step above was left out.
    let end = index + 1;
    while (build.steps[end]?.derived) end++;
    build.steps = [
      ...build.steps.slice(0, index + 1),
      ...(await withImpliedFixups(repo, build.sheet, patches)),
      ...build.steps.slice(end),
    ];
    return { kind: 'made', commit: tip };
  },
};

export const patch: Instruction = {
  keyword: 'patch',
  usage: 'patch',
  summary: 'one patch of a series; no sheet has this line',
  droppable: true,
  outline: () => [],

  async run({ name, args: [blob = '', strip, reverse] }, { repo, build, perform }) {
    const content = await readPatch(repo, blob);
    if (content.toString('latin1').trim() === '') {
      return { kind: 'passed', reason: 'the patch is empty' };
    }
    const { message, ...author } = parsePatchHeader(withWindows1252(toText(content)), name);
    const base = build.base.commit;
    return perform({
      kind: 'patch',
      name,
      blob,
      strip: Number(strip),
      reverse: reverse !== undefined,
      message: tidyMessage(message),
      author,
      base,
    });
  },
};

function placeOf(entry: Entry): { rev: string | undefined; folder: string } {
  const [, rev, folder = ''] = /^(?:([^:]*):)?(.*)$/s.exec(firstArgument(entry)) ?? [];
  return { rev, folder: posix.normalize(folder).replace(/(.)\/$/, '$1') };
}
