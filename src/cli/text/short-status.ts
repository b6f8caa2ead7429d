// --status --short: a line for each topic, with those that need a person first.
import { gateFailures, type Status, type StatusLine } from '../../model/status.ts';
import { stopOf, currentBuild } from '../../model/run.ts';
import { describeStep, isMissing, labelOf, topicOf } from '../../model/step.ts';
import { timeSince } from '../../model/time.ts';
import { count, firstLine } from '../../wording.ts';
import { reasonText } from '../../words/reasons.ts';
import { builtOnText, placesOf } from '../phrases/news.ts';
import { progressText } from '../phrases/phrases.ts';
import type { Palette } from '../screen/palette.ts';
import { columns, fit, joinLines, padTo, plain, wrap } from '../screen/plain-text.ts';

/** In the order in which they are listed. */
const tones = ['bad', 'warn', 'uptodate', 'merged'] as const;

const shownReasons = 4;

interface Standing {
  tone: (typeof tones)[number];
  state: string;
  needs?: string;
}

/** `next` is the command to run next, as it is typed. */
export function renderShortStatus(
  status: Status,
  next: string | undefined,
  palette: Palette,
  width: number | undefined,
): string {
  const { branch, base, lines, run } = status;
  const rows = lines
    .flatMap((line) => {
      const standing = standingOf(status, line);
      return standing ? { tone: standing.tone, cells: cellsOf(line, standing) } : [];
    })
    .sort((one, other) => tones.indexOf(one.tone) - tones.indexOf(other.tone));
  const table = aligned(
    rows.map(({ cells }) => cells),
    width,
  ).map(([state = '', name = '', ...rest], index) => {
    const [facts, last] = [rest.slice(0, -1).join(''), rest.at(-1) ?? ''];
    return palette[rows[index]?.tone ?? 'bad'](state) + name + (facts && palette.dim(facts)) + last;
  });
  const topics = count(lines.filter(({ topic }) => topic).length, 'topic');
  const isSetAside = status.next?.park ?? status.next?.pin;
  const reasons = gateFailures(status);
  const more = reasons.length - shownReasons;
  const failures = (
    more > 1 ? [...reasons.slice(0, shownReasons), `and ${more} more`] : reasons
  ).join('; ');
  const trouble = run ? progressText(run).title : failures && `Not fit to release: ${failures}`;
  const verdict = trouble
    ? wrap(plain(`${trouble}.`), width).map(palette.warn)
    : [palette.good('Fit to release.')];
  return joinLines([
    palette.bold(plain(`${branch}${base ? ` on ${base.localRev}` : ', append-only'}: ${topics}`)),
    ...table,
    ...verdict,
    next
      ? `Next${isSetAside ? ', unless you wait for the author' : ''}: ${plain(next)}`
      : 'There is nothing to do.',
  ]);
}

/** Undefined for a line that is no topic and needs nothing. */
function standingOf({ run, branch, base, home }: Status, line: StatusLine): Standing | undefined {
  const { step, topic, setback, isUntried, violation, parts = [] } = line;
  const bad = (state: string, needs: string): Standing => ({ tone: 'bad', state, needs });
  const [build, stop] = run ? [currentBuild(run), stopOf(run)] : [];
  if (stop && build?.sheet === branch && build.steps[build.results.length]?.key === step.key) {
    const paths = stop.result.conflicts?.join(', ');
    return bad('stopped', paths ? `resolve ${paths}, and stage that` : 'waits for you');
  }
  if (isMissing(step)) {
    return bad(
      'missing',
      topicOf(step)?.from?.isFetched === false ? 'needs a fetch' : 'needs its branch',
    );
  }
  if (violation) return bad('forbidden', `has commits of ${violation.rev}`);
  if (topic?.isReverted) return bad('reverted', 'needs --reapply, or to be parked');
  if (setback && !(isUntried && topic) && topic?.state !== 'merged') {
    return bad(setback.held ? 'held back' : 'left out', firstLine(reasonText(setback)));
  }
  if (parts.length > 0) {
    return bad('partly in', `${count(parts.length, 'patch', 'patches')} left out`);
  }
  if (!topic) return undefined;
  // An append-only branch merges the default branch like a topic.
  if (topic.state === 'merged' && topicOf(step)?.id !== home?.id) {
    return {
      tone: 'merged',
      state: 'landed',
      needs: line.isPrunable ? 'can be pruned' : undefined,
    };
  }
  if (topic.change === 'rewritten' && !base) {
    return bad('rewritten', 'its old version is in for good, unless you revert it');
  }
  if (topic.state === 'changed') {
    const state = { new: 'new', advanced: 'updated', rewritten: 'rewritten' }[
      topic.change ?? 'new'
    ];
    return { tone: 'warn', state, needs: 'needs a rebuild' };
  }
  const { pinnedBehind } = topic;
  if (pinnedBehind === undefined) return { tone: 'uptodate', state: 'built' };
  const needs = pinnedBehind ? `${count(pinnedBehind, 'commit')} behind its branch` : undefined;
  return { tone: 'uptodate', state: 'pinned', needs };
}

function cellsOf(line: StatusLine, { state, needs }: Standing): string[] {
  const { step, topic, remark } = line;
  const size = topic?.own?.size ?? topic?.size;
  return [
    state,
    topic ? labelOf(step) : describeStep(step),
    topic?.time === undefined ? '' : timeSince(topic.time).replace('less than an hour', '<1 hour'),
    size ? count(size, 'commit') : '',
    placesOf(line).join(', ').replaceAll(', in ', ', '),
    [needs ?? [], builtOnText(line), remark ? `# ${remark}` : []].flat().join('; '),
  ].map(plain);
}

/** Pads the cells into columns, without those that are empty throughout. The last one is cut to the width. */
function aligned(rows: readonly string[][], width: number | undefined): string[][] {
  const sizes = (rows[0] ?? []).map((_, at) =>
    Math.max(...rows.map((row) => columns(row[at] ?? ''))),
  );
  const used = sizes.slice(0, -1).reduce((sum, size) => sum + (size && size + 2), 0);
  return rows.map((row) => {
    const end = row.findLastIndex((cell) => cell !== '');
    return row.map((cell, at) => {
      const size = sizes[at] ?? 0;
      if (at === row.length - 1) return fit(cell, width && Math.max(width - used, 20));
      return at < end && size > 0 ? padTo(cell, size + 2) : cell;
    });
  });
}
