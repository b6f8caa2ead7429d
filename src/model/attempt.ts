// What came of trying a step. A conflict or a pause is a value, not an error.
import { Fatal } from '../problem.ts';
import { type Conflict, fixupsOf, isOpen } from './conflict.ts';
import type { Oid } from './objects.ts';
import type { Operation } from './operation.ts';
import type { Reason } from './reason.ts';
import type { StepResult } from './result.ts';
import { isMerge, type Step } from './step.ts';

export type Attempt =
  /** `commit` is the old tip if the conflict was resolved to no change. */
  | { kind: 'made'; commit: Oid; conflict?: Conflict; remark?: Reason }
  | { kind: 'reused'; earlier: StepResult }
  /** The tip has the change already. */
  | { kind: 'contained'; remark?: Reason }
  | { kind: 'passed'; reason: Reason }
  /** `standIn` is what git is in the middle of, if that is not the operation that was asked for. */
  | { kind: 'conflict'; conflict: Conflict; standIn?: Operation }

  /** A hook or a signer would not let git commit. */
  | { kind: 'refused'; output: string[]; standIn?: Operation }
  /** The step must not go in, and nothing can be done about that at a stop. */
  | { kind: 'blocked'; reason: Reason }
  | { kind: 'pause' };

/** A failure that is one topic's fault, so that --on-failure can leave the topic out. */
export class BadTopic extends Fatal {}

export function resultOf(step: Step, tip: Oid, attempt: Attempt): StepResult {
  switch (attempt.kind) {
    case 'made':
      if (attempt.conflict) {
        const fixups = fixupsOf(attempt.conflict.files);
        return { outcome: 'resolved', tip: attempt.commit, ...summary(attempt.conflict), fixups };
      }
      return {
        outcome: isMerge(step) ? 'merged' : 'applied',
        tip: attempt.commit,
        reason: attempt.remark,
      };
    case 'reused': {
      const { tip, conflicts, rerereIds, replays, rules, fixups, stopped } = attempt.earlier;
      return { outcome: 'reused', tip, conflicts, rerereIds, replays, rules, fixups, stopped };
    }
    case 'contained':
      return { outcome: 'contained', tip, reason: attempt.remark };
    case 'passed':
      return { outcome: 'skipped', tip, reason: attempt.reason };
    case 'conflict':
      return { outcome: 'conflict', tip, ...summary(attempt.conflict) };

    case 'refused':
      return { outcome: 'failed', tip, reason: { kind: 'text', text: attempt.output.join('\n') } };
    case 'blocked':
      return { outcome: 'failed', tip, reason: attempt.reason };
    case 'pause':
      return { outcome: 'applied', tip };
  }
}

export function summary({
  files,
}: Pick<Conflict, 'files'>): Pick<
  StepResult,
  'conflicts' | 'rerereIds' | 'replays' | 'suggested' | 'rules' | 'ruleFailure'
> {
  const replays = files.flatMap(({ path, replay }) => {
    if (!replay) return [];
    const { source, id, newLines, author, time, branch } = replay;
    return { path, source, id, newLines, author, time, branch };
  });
  const suggested = files.flatMap((file) => (file.suggested && isOpen(file) ? file.path : []));
  const rerereIds = files.flatMap(({ cache }) => cache?.id ?? []);
  const rules = files.flatMap(({ path, ruling }) => (ruling ? { ...ruling, path } : []));
  return {
    conflicts: files.map((file) => file.path),
    rerereIds,
    replays,
    suggested: suggested.length > 0 ? suggested : undefined,
    rules: rules.length > 0 ? rules : undefined,
    ruleFailure: files.find((file) => file.ruleFailure)?.ruleFailure,
  };
}
