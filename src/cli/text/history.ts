// --log and --diff for a terminal.
import { absentSteps, builtMerges } from '../../model/build.ts';
import type { Change, Diff, Log } from '../../model/report.ts';
import { describeStep } from '../../model/step.ts';
import { age, isoTime } from '../../model/time.ts';
import { count, shortId } from '../../wording.ts';
import { changeText, outcomeText } from '../phrases/phrases.ts';
import type { Palette } from '../screen/palette.ts';
import { joinLines, plain } from '../screen/plain-text.ts';
import { renderPatch } from './patch.ts';
import { commitLine } from './status.ts';

export function renderLog({ entries }: Log, palette: Palette): string {
  return joinLines(
    entries.flatMap(({ record, undone }) => {
      const start = `${palette.warn(shortId(record.tip))} ${isoTime(record.time) ?? ''}`;
      if (record.kind === 'undo') return [`${start} undo of ${shortId(record.replaced)}`];
      const { base } = record;
      const topics = builtMerges(record);
      const setbacks = absentSteps(record).map(
        ({ step, result }) => `${describeStep(step)}: ${outcomeText(result)}`,
      );
      return [
        `${start} ${count(topics.length, 'topic')} on ${plain(base.localRev)} (${shortId(base.commit)})${undone ? ', undone' : ''}`,
        ...setbacks.map((text) => palette.bad(`    ${plain(text)}`)),
      ];
    }),
  );
}

export function renderDiff(diff: Diff, palette: Palette, width: number | undefined): string {
  const { branch, from, to, base, topics, otherSteps } = diff;
  const since = from ? `${shortId(from.tip)} (${age(from.time)})` : 'nothing';
  const paints = {
    added: palette.good,
    dropped: palette.bad,
    advanced: palette.bold,
    rewritten: palette.warn,
  };
  const title = (change: Change): string =>
    `${paints[change.change](change.change.padEnd(9))} ${plain(change.name)} (${plain(changeText(change))})`;
  const changes = [
    ...(base ? [title({ ...base, name: `base ${base.name}` })] : []),
    ...topics.flatMap((change) => [
      title(change),
      ...change.commits.map((commit) => commitLine('+', commit, palette, width)),
      ...patchLines(change, palette),
    ]),
    ...otherSteps.flatMap((change) => [title(change), ...patchLines(change, palette)]),
  ];
  return joinLines([
    palette.bold(`${plain(branch)}: from ${since} to ${shortId(to.tip)} (${age(to.time)})`),
    ...(changes.length > 0 ? changes : ['The base and the topics are the same.']),
  ]);
}

function patchLines({ change, patch }: Change, palette: Palette): string[] {
  if (!patch) return [];
  if (change !== 'rewritten') {
    return ['', ...patch.split(/^(?=commit )/m).flatMap((each) => renderPatch(each, palette)), ''];
  }
  // In a range-diff, what the re-roll has changed is marked in the fifth column.
  const paints: Partial<Record<string, Palette['dim']>> = {
    '    +': palette.good,
    '    -': palette.bad,
  };
  const rows = patch.trimEnd().split('\n');
  return ['', ...rows.map((row) => (paints[row.slice(0, 5)] ?? String)(plain(row))), ''];
}
