// What came of trying a step. A conflict or a pause is a value, not an error.
import type { UnmergedFile } from '../../git/index-file.ts';
import type { Oid } from '../../git/objects.ts';
import type { Replay, StepResult } from '../../store/step.ts';

export interface Conflict {
  files: UnmergedFile[];
  /** The files that recorded resolutions settled. */
  replays: Replay[];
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
  | { kind: 'pause' };

export function isSettled({ files, replays }: Conflict): boolean {
  return files.length > 0 && files.length === replays.length;
}
