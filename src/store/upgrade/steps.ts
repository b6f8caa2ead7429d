// Steps and reasons as earlier releases stored them, in records and in the checkpoint.
import type { Repository } from '../../git/repository.ts';
import type { Setback } from '../../model/build.ts';
import type { Reason } from '../../model/reason.ts';
import { isDerived, nameOf, numberRepeats, type Placed, type Step } from '../../model/step.ts';
import { withoutPrefix, withPrefix } from '../../model/topic.ts';
import { findSheet } from '../sheets.ts';
import type { StoredLine } from '../step-codec.ts';

type FormerStep = StoredLine & { instruction: string };

type Upgraded<Stored> = Stored & Pick<Placed, 'key' | 'origin'> & { rev: string };

/** Release 1.1 stored no key and no origin. Release 1.0 stored no rev either, only a name with the `prefix` in it. */
export function upgradeSteps<Stored extends FormerStep>(
  steps: readonly Stored[],
  prefix: string,
): Upgraded<Stored>[] {
  const numbered = numberRepeats();
  const placed = steps.map((step) => {
    const { instruction, name, sheet } = step;
    const isPrefixed =
      instruction !== 'pick' && instruction !== 'fixup' && step.commit !== undefined;
    const rev =
      step.rev ??
      withoutPrefix(
        isPrefixed ? prefix : '',
        name.replace(/:.*/s, (rest) => (instruction === 'series' ? '' : rest)),
      );
    return {
      ...step,
      rev,
      origin: step.origin ?? originOf(step),
      key: step.key ?? numbered(`${sheet} ${instruction} ${rev}`),
    };
  });
  // What a build derived had the line of the step that it came from.
  return placed.map((step, index) => {
    const isParent = (other: Upgraded<Stored>): boolean =>
      other.sheet === step.sheet &&
      other.line === step.line &&
      !isDerived(other) &&
      other.origin !== 'implied';
    if (steps[index]?.key !== undefined || !isDerived(step)) return step;
    const parent = step.prelude
      ? placed.slice(index).find(isParent)
      : placed.slice(0, index).findLast(isParent);
    return { ...step, key: `${parent?.key ?? ''}\n${step.rev}` };
  });
}

function originOf({
  instruction,
  shared,
  derived,
  prelude,
  carried,
}: FormerStep): Placed['origin'] {
  if (carried ?? prelude ?? derived) return carried ? 'carried' : prelude ? 'prelude' : 'series';
  return !shared ? 'line' : instruction === 'fixup' ? 'implied' : 'pattern';
}

/**
 * Release 1.1 knows the step of a setback by its sheet, line and name. Setbacks are stored under
 * that key too, so that it can finish a run without merging what was skipped.
 */
export function withFormerKeys<T>(
  setbacks: Record<string, T>,
  steps: readonly Step[],
): Record<string, T> {
  const former = steps.flatMap((step): [string, T][] => {
    const setback = setbacks[step.key];
    return setback ? [[formerKey(step), setback]] : [];
  });
  return { ...setbacks, ...Object.fromEntries(former) };
}

export function upgradeSetbacks(
  setbacks: Record<string, Setback>,
  steps: readonly Step[],
): Record<string, Setback> {
  // Steps may share a former key; the one that has a setback under its own key is meant.
  const meant = [...steps, ...steps.filter(({ key }) => key in setbacks)];
  const keys = new Map(meant.map((step) => [formerKey(step), step.key]));
  return Object.fromEntries(
    Object.entries(setbacks).map(([key, setback]) => [keys.get(key) ?? key, setback]),
  );
}

function formerKey(step: Step): string {
  return `${step.sheet}:${step.line}:${nameOf(step)}`;
}

/** Release 1.1 stored a reason only as a sentence. These are the ones that decide something. */
export function reasonInSentence(text: string): Reason {
  const [, fixup, said = '', older] =
    /^(?:(fixup .*?): )?(.*?)(; its last built version fails too)?$/s.exec(text) ?? [];
  const around = { fixup, olderFailsToo: older !== undefined };
  const [, start, more] = /^(it conflicts|it fails the test)[^;]*(?:; (.*))?$/s.exec(said) ?? [];
  if (start === 'it fails the test') {
    return { kind: 'test', log: more?.replace(/^see /, ''), ...around };
  }
  const isSettled = more?.startsWith('recorded resolutions settle it');
  if (start) {
    return { kind: 'conflict', isSettled, ruleFailure: isSettled ? undefined : more, ...around };
  }
  if (said === 'its source could not be fetched') return { kind: 'unreachable', ...around };
  return said === 'skipped with --skip' ? { kind: 'skipped' } : { kind: 'text', text };
}

/** The prefix of a record that release 1.0 wrote: what its names have more than the sheet's. */
export async function prefixUsed(
  repo: Repository,
  name: string,
  {
    base,
    appends,
    steps,
  }: { base: { rev: string; sheetRev?: string }; appends: boolean; steps: FormerStep[] },
): Promise<string> {
  if (base.sheetRev !== undefined) return '';
  const text = (await findSheet(repo, name))?.bytes.toString() ?? '';
  const written = [...text.matchAll(/^(?:base|merge)\s+([^\s*]+)(\*?)/gim)];
  const merged = steps
    .filter(({ instruction }) => instruction === 'merge')
    .map((step) => step.name);
  for (const used of [...(appends ? [] : [base.rev]), ...merged]) {
    const starts = written.flatMap(([, rev = '', star]) => {
      const start = star ? used.indexOf(rev) : used.endsWith(rev) ? used.length - rev.length : -1;
      return start < 0 || withPrefix('x', rev) === rev ? [] : start;
    });
    if (starts.length > 0) return used.slice(0, Math.min(...starts));
  }
  return '';
}
