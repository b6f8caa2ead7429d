// Takes one build as far as it can go: through its steps, and then past the test.
import { snapshotTree } from '../../git/index-file.ts';
import type { Problem } from '../../problem.ts';
import { setAnchor } from '../../store/anchor.ts';
import {
  buildsBefore,
  saveCheckpoint,
  tipOf,
  type Build,
  type Run,
  type Stop,
} from '../../store/checkpoint.ts';
import { describeStep } from '../../store/step.ts';
import { shortId } from '../../wording.ts';
import type { Conflict } from '../core/attempt.ts';
import type { Context } from '../core/listener.ts';
import { enterCheckout } from './checkout.ts';
import { markDropped, wouldRewrite } from './dropped.ts';
import { Interpreter } from './interpreter.ts';
import { Performer } from './performer.ts';
import { Reuse } from './reuse.ts';
import { setBack } from './setbacks.ts';
import type { Sides } from './sides.ts';
import type { Breakage, Tester } from './tester.ts';

/** Neither is set if the build is complete. */
export interface Ending {
  stop?: Stop;
  /** Why the build cannot be published. */
  failure?: Problem;
}

export async function completeBuild(
  context: Context,
  run: Run,
  build: Build,
  sides: Sides,
  tester: Tester | undefined,
): Promise<Ending> {
  const { repo } = context;
  const { settings } = run;
  const performer = new Performer(
    context,
    buildsBefore(run, build),
    build,
    sides,
    await Reuse.open(repo, build, settings),
  );
  const interpreter = new Interpreter(context, settings, build, performer);
  for (;;) {
    const stop = await interpreter.advance();
    if (stop) await stopAt(context, run, build, stop);
    if (settings.checkout || !(stop || settings.dryRun)) {
      await keepReplays(context, sides, [...performer.conflicts.values()]);
    }
    if (stop) return { stop };
    if (build.results.some((result) => result.stopped)) await markDropped(repo, build);
    if (await wouldRewrite(repo, build)) {
      return {
        failure: {
          message: `'${build.branch}' is append-only, but HEAD was moved off it at a pause`,
          hints: ['no branch has moved; build again'],
        },
      };
    }

    const breakage = await tester?.findBreakage(build);
    if (!breakage) return {};
    const { index, log } = breakage;
    const reason = `it fails the test; see ${log}`;
    if (index !== undefined && (await setBack(repo, build, settings, index, { reason }))) continue;
    Object.assign(build.results[index ?? -1] ?? {}, { outcome: 'failed', reason });
    return { failure: describeBreakage(build, breakage) };
  }
}

async function stopAt(
  { repo, listener }: Context,
  run: Run,
  build: Build,
  stop: Stop,
): Promise<void> {
  listener.stepEnded(build, build.results.length, stop.result);
  if (!run.settings.checkout || stop.reason === 'barred') {
    run.phase = stop;
    return;
  }
  // These did not get as far as the user's work tree.
  if (!stop.operation || stop.operation.kind === 'exec') {
    await enterCheckout(repo, run, tipOf(build));
  }
  run.phase = { ...stop, snapshot: stop.snapshot ?? (await snapshotTree(repo)) };
  saveCheckpoint(repo, run);
  await setAnchor(repo, run);
}

function describeBreakage(build: Build, { index, log }: Breakage): Problem {
  const step = build.steps[index ?? -1];
  return {
    message: step
      ? `'${describeStep(step)}' breaks the test of '${build.branch}'`
      : `the base '${build.base.rev}' itself fails the test`,
    details: [
      `the output is in ${log}`,
      `the result that failed is commit ${shortId(tipOf(build))}`,
    ],
    hints: [
      'no branch has moved',
      step
        ? 'fix that step, or build without it with --on-failure=skip'
        : 'fix the base, or check the command',
    ],
  };
}

/** rerere's cache is local and expires, so what it replayed goes into the store too. */
async function keepReplays(
  { listener }: Context,
  sides: Sides,
  conflicts: readonly Conflict[],
): Promise<void> {
  const files = conflicts
    .flatMap((conflict) => conflict.files)
    .filter((file) => file.replay?.source === 'rerere');
  if (files.length === 0) return;
  const resolver = await sides.resolver();
  for (const { path, overruled } of files) {
    if (overruled === undefined) continue;
    listener.warn({
      message: `rerere resolves '${path}' differently from the stored resolution, and replaces it`,
      hints: overruled
        ? [`'git show ${shortId(overruled.id)}' shows the old one; --forget lets you choose again`]
        : [],
    });
  }
  await Promise.all(files.map((file) => resolver.keep(file, file.rerere ?? null)));
  await resolver.save();
}
