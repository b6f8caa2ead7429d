// What became of a step.
import type { RecordedResolution, StopFixup } from './conflict.ts';
import type { Oid } from './objects.ts';
import type { Reason } from './reason.ts';
import type { RuleUse } from './rule.ts';

export const outcomes = [
  'merged',
  'applied',
  'resolved',
  'reused',
  'contained',
  'skipped',
  'held',
  'conflict',
  'failed',
] as const;

export interface StepResult {
  readonly outcome: (typeof outcomes)[number];
  /** The tip after this step. */
  readonly tip: Oid;
  /** The run stopped here, so the commit may hold more than a replay would give. */
  readonly stopped?: boolean;
  readonly conflicts?: readonly string[];
  /** The entries of rerere's cache that were asked about them. */
  readonly rerereIds?: readonly string[];
  /** The base and the earlier steps that it conflicts with, as the clone that built spells them. */
  readonly conflictsWith?: readonly string[];
  /** What went in instead, and the time of the last build in which that was current. */
  readonly held?: Held;
  readonly replays?: readonly Replay[];
  /** The conflicted paths for which a suggestion is waiting. */
  readonly suggested?: readonly string[];
  readonly rules?: readonly RuleUse[];
  /** Why a rule that matches did not settle a file. */
  readonly ruleFailure?: string;
  /** The fixups that were made at the same stops as the resolutions that it has. */
  readonly fixups?: readonly StopFixup[];
  /** Why the step is not in the result as the sheet has it. */
  readonly reason?: Reason;
  /** Who decided that it is not. */
  readonly leftOutBy?: 'user' | 'policy';
}

export type Replay = Omit<RecordedResolution, 'result' | 'fixups'> & Readonly<{ path: string }>;

export type Held = Readonly<{ commit: Oid; since: number }>;

export function isInTheWay({ outcome }: StepResult): boolean {
  return outcome === 'conflict' || outcome === 'failed';
}

/** Whether it has a conflict that rules alone do not settle. */
export function needsResolutions({ conflicts, rules }: StepResult): boolean {
  return conflicts !== undefined && conflicts.length !== rules?.length;
}

/** The conflicted paths that nothing has settled. */
export function openPaths({ conflicts = [], replays = [], rules = [] }: StepResult): string[] {
  const settled = new Set([...replays, ...rules].map(({ path }) => path));
  return conflicts.filter((path) => !settled.has(path));
}

/** Whether the branch got this step, if only in an older version. */
export function wentIn(result: StepResult): boolean {
  return result.outcome !== 'skipped' && !isInTheWay(result);
}

/** Whether a person made its commits at a stop, in a way that is not recorded for the next build. */
export function isMadeByHand({ stopped, conflicts }: StepResult): boolean {
  return stopped === true && !conflicts;
}

/** Whether the step was passed over, since the base has its topic under other ids. */
export function hasLanded({ outcome, reason }: StepResult): boolean {
  return outcome === 'contained' && reason !== undefined;
}
