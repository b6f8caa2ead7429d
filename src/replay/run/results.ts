// Turns what came of a step into its stored result.
import type { Oid } from '../../git/objects.ts';
import { tipOf, type Build } from '../../store/checkpoint.ts';
import { describeStep, type Step, type StepResult } from '../../store/step.ts';
import type { Attempt, Conflict } from '../core/attempt.ts';
import { groupEnd } from '../core/groups.ts';
import type { Listener } from '../core/listener.ts';

export function resultOf(step: Step, tip: Oid, attempt: Attempt): StepResult {
  switch (attempt.kind) {
    case 'made':
      if (attempt.conflict) {
        return { outcome: 'resolved', tip: attempt.commit, ...summary(attempt.conflict) };
      }
      return {
        outcome: step.instruction === 'merge' ? 'merged' : 'applied',
        tip: attempt.commit,
        reason: attempt.remark,
      };
    case 'reused': {
      const { tip, conflicts, replays, stopped } = attempt.earlier;
      return { outcome: 'reused', tip, conflicts, replays, stopped };
    }
    case 'contained':
      return { outcome: 'contained', tip };
    case 'passed':
      return { outcome: 'skipped', tip, reason: attempt.reason };
    case 'conflict':
      return { outcome: 'conflict', tip, ...summary(attempt.conflict) };
    case 'refused':
      return { outcome: 'failed', tip, reason: attempt.output.join('\n') };
    case 'barred':
      return { outcome: 'failed', tip, reason: attempt.reason };
    case 'pause':
      return { outcome: 'applied', tip };
  }
}

export function addResult(listener: Listener, build: Build, result: StepResult): void {
  build.results.push(result);
  listener.stepEnded(build, build.results.length - 1, result);
}

/** Leaves out the next step, and the fixups that belong to it. */
export function leaveOut(listener: Listener, build: Build, why: Omit<StepResult, 'tip'>): void {
  const index = build.results.length;
  const tip = tipOf(build);
  const [step, ...fixups] = build.steps.slice(index, groupEnd(build.steps, index));
  addResult(listener, build, { ...why, key: undefined, tip });
  if (!step || step.instruction === 'fixup') return;
  const reason = `'${describeStep(step)}' is left out`;
  fixups.forEach(() => addResult(listener, build, { outcome: 'skipped', tip, reason }));
}

function summary({ files }: Conflict): Pick<StepResult, 'conflicts' | 'replays'> {
  const replays = files.flatMap(({ path, replay }) =>
    replay ? [{ path, source: replay.source }] : [],
  );
  return { conflicts: files.map((file) => file.path), replays };
}
