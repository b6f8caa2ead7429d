// --log and --diff for a terminal.
import type { Change, Diff } from '../../commands/diff.ts';
import type { Log } from '../../commands/log.ts';
import { builtCommit, describeStep } from '../../store/step.ts';
import { count, shortId } from '../../wording.ts';
import { changeText, outcomeText } from '../phrases/phrases.ts';
import { age, isoTime } from '../phrases/time.ts';
import type { Palette } from '../screen/palette.ts';
import { joinLines, plain } from '../screen/plain-text.ts';
import { commitLine } from './status.ts';

export function renderLog({ entries }: Log, palette: Palette): string {
  return joinLines(
    entries.flatMap(({ record, undone }) => {
      const start = `${palette.warn(shortId(record.tip))} ${isoTime(record.time) ?? ''}`;
      if (record.kind === 'undo') return [`${start} undo of ${shortId(record.replaced)}`];
      const { steps, results, base } = record;
      const topics = steps.filter(
        (step, index) => step.instruction === 'merge' && builtCommit(step, results[index]),
      );
      const setbacks = steps.flatMap((step, index) =>
        results[index]?.leftOutBy ? `${describeStep(step)}: ${outcomeText(results[index])}` : [],
      );
      return [
        `${start} ${count(topics.length, 'topic')} on ${plain(base.rev)} (${shortId(base.commit)})${undone ? ', undone' : ''}`,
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
    ]),
    ...otherSteps.map(title),
  ];
  return joinLines([
    palette.bold(`${plain(branch)}: from ${since} to ${shortId(to.tip)} (${age(to.time)})`),
    ...(changes.length > 0 ? changes : ['The base and the topics are the same.']),
  ]);
}
