// What came of trying a step. A conflict or a pause is a value, not an error.
import type { Oid } from '../../git/objects.ts';
import { Fatal } from '../../problem.ts';
import type { ConflictFile, Operation, StepResult } from '../../store/step.ts';

export interface Conflict {
  /** The merged tree. Its conflicted paths hold markers, or anything else. */
  tree: Oid;
  files: ConflictFile[];
}

export type Attempt =
  /** `commit` is the old tip if the conflict was resolved to no change. */
  | { kind: 'made'; commit: Oid; conflict?: Conflict; remark?: string }
  | { kind: 'reused'; earlier: StepResult }
  /** The tip has the change already. */
  | { kind: 'contained' }
  | { kind: 'passed'; reason: string }
  /** `standIn` is what git is in the middle of, if that is not the operation that was asked for. */
  | { kind: 'conflict'; conflict: Conflict; standIn?: Operation }
  /** A hook or a signer would not let git commit. */
  | { kind: 'refused'; output: string[]; standIn?: Operation }
  /** The step must not go in, and nothing can be done about that at a stop. */
  | { kind: 'barred'; reason: string }
  | { kind: 'pause' };

/** A failure that is one topic's fault, so that --on-failure can leave the topic out. */
export class BadTopic extends Fatal {}

export function isSettled(files: readonly ConflictFile[]): boolean {
  return files.length > 0 && files.every((file) => file.replay);
}
