// What came of trying a step. A conflict or a pause is a value, not an error.
import type { Oid } from '../../git/objects.ts';
import { Fatal } from '../../problem.ts';
import type { ConflictFile, StepResult } from '../../store/step.ts';

export interface Conflict {
  /** The merged tree. Its conflicted paths hold markers, or anything else. */
  tree: Oid;
  files: ConflictFile[];
}

export type Attempt =
  /** `commit` is the old tip if the conflict was resolved to no change. */
  | { kind: 'made'; commit: Oid; conflict?: Conflict }
  | { kind: 'reused'; earlier: StepResult }
  /** The tip has the change already. */
  | { kind: 'contained' }
  | { kind: 'passed'; reason: string }
  | { kind: 'conflict'; conflict: Conflict }
  /** A hook or a signer would not let git commit. */
  | { kind: 'refused'; output: string[] }
  /** The step must not go in, and nothing can be done about that at a stop. */
  | { kind: 'barred'; reason: string }
  | { kind: 'pause' };

/** A failure that is one topic's fault, so that --on-failure can leave the topic out. */
export class BadTopic extends Fatal {}

export function isSettled(files: readonly ConflictFile[]): boolean {
  return files.length > 0 && files.every((file) => file.replay);
}
