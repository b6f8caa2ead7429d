// The one comparison of what is wanted with what was built. Status, the gate, reuse, holds, the
// record and --diff all ask here, so they cannot disagree. It gives the same answer in every clone.
import { remembered } from '../remembered.ts';
import { absentSteps, type BuiltStep, builtSteps, type Replayed, tipOf } from './build.ts';
import type { BuildRecord } from './record.ts';
import { wentIn } from './result.ts';
import { ruleText } from './rule.ts';
import { argumentsOf, atCommit, isDerived, nameOf, pairOf, type Step, topicOf } from './step.ts';
import type { Topic } from './topic.ts';

/** A sheet's outline, a build, or the record of one. */
export interface Wanted {
  readonly base: Topic | undefined;
  readonly appends: boolean;
  readonly steps: readonly Step[];
}

export interface Comparison {
  readonly baseMoved: boolean;
  /** Steps were added, removed, moved or reworded. Those that a build derives do not count. */
  readonly sheetChanged: boolean;
  /** The same step of the earlier build, for each wanted step that it had. */
  readonly earlier: ReadonlyMap<Step, BuiltStep>;
  /** The wanted steps whose rev has come to mean another commit. */
  readonly moved: readonly Step[];
  /** The steps of the earlier build that are no longer wanted. */
  readonly dropped: readonly BuiltStep[];
}

export function compare(wanted: Wanted, built: Replayed): Comparison {
  const unclaimed = new Set(builtSteps(built));
  const earlier = new Map<Step, BuiltStep>();
  // A topic may be there twice, so the steps that are spelled alike find each other first.
  for (const keyOf of [signatureOf, identityOf]) {
    const queues = new Map<string, BuiltStep[]>();
    for (const old of unclaimed) {
      const key = keyOf(old.step);
      queues.set(key, [...(queues.get(key) ?? []), old]);
    }
    for (const step of wanted.steps) {
      const old = earlier.has(step) ? undefined : queues.get(keyOf(step))?.shift();
      if (old && unclaimed.delete(old)) earlier.set(step, old);
    }
  }
  // A build moves a fixup with a partner to where it belongs, so its place says nothing.
  const sheetOf = ({ steps }: Wanted): string => {
    const written = steps.filter((step) => !isDerived(step));
    const paired = written.filter(pairOf).map(signatureOf).sort();
    return [...written.filter((step) => !pairOf(step)).map(signatureOf), ...paired].join();
  };
  return {
    baseMoved: !wanted.appends && !built.appends && wanted.base?.commit !== built.base.commit,
    sheetChanged: wanted.appends !== built.appends || sheetOf(wanted) !== sheetOf(built),
    earlier,
    moved: wanted.steps.filter(
      (step) => inputOf(step) !== inputOf(earlier.get(step)?.step ?? step),
    ),
    dropped: [...unclaimed].filter(({ step }) => step.origin !== 'prelude'),
  };
}

/** Whether that is this very step, at this very commit, and it went in. */
export function isBuiltAs(step: Step, old: BuiltStep): boolean {
  const asBuilt = old.result.held ? atCommit(old.step, old.result.held.commit) : old.step;
  return (
    wentIn(old.result) &&
    signatureOf(step) === signatureOf(asBuilt) &&
    inputOf(step) === inputOf(asBuilt)
  );
}

/** Whether both ask for the same, of the same commit. */
export function isSameStep(one: Step, other: Step): boolean {
  return (
    signatureOf(one) === signatureOf(other) &&
    inputOf(one) === inputOf(other) &&
    !pairOf(one)?.leftOut === !pairOf(other)?.leftOut
  );
}

/** Whether the record says all that there is to say of this build. */
export function isRecordedBy(build: Replayed, record: BuildRecord): boolean {
  const { baseMoved, sheetChanged, moved } = compare(build, record);
  const fatesOf = (replayed: Replayed): string =>
    JSON.stringify(
      absentSteps(replayed).map(({ step, result }) => [
        identityOf(step),
        result.leftOutBy,
        result.held?.commit,
      ]),
    );
  const rulingsOf = ({ results }: Replayed): string =>
    results
      .flatMap(({ rules = [] }) => rules.map(({ rule, inputs }) => [ruleText(rule), inputs]))
      .join();
  return (
    tipOf(build) === record.tip &&
    (build.appends || rulingsOf(build) === rulingsOf(record)) &&
    !baseMoved &&
    !sheetChanged &&
    moved.length === 0 &&
    fatesOf(build) === fatesOf(record)
  );
}

/** What makes a step the same step from build to build, whatever else about it changes. */
export function identityOf(step: Step): string {
  return `${step.kind} ${nameOf(step, 'id')}`;
}

/** What the sheet says of a step, apart from where its rev points. */
const signatureOf = remembered((step: Step) =>
  JSON.stringify([step.kind, nameOf(step, 'rev'), argumentsOf(step), step.note]),
);

function inputOf(step: Step): string {
  const topic = topicOf(step);
  return `${topic?.commit ?? ''} ${topic?.tag ?? ''}`;
}
