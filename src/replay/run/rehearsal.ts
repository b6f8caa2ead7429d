// Runs a build in silence and publishes nothing, to see which conflicts it meets.
import type { Build, Run } from '../../store/checkpoint.ts';
import { formatVersion } from '../../store/versioned-json.ts';
import type { Conflict } from '../core/attempt.ts';
import type { Context } from '../core/listener.ts';
import { Interpreter } from './interpreter.ts';
import { Reuse } from './reuse.ts';
import type { Sides } from './sides.ts';

/** By the index of the step. `sides` must be set for a dry run. */
export async function conflictsOf(
  { repo, listener }: Context,
  build: Build,
  sides: Sides,
): Promise<Map<number, Conflict>> {
  const settings = { ...sides.settings, fresh: true, checkout: false };
  const origin = { branch: null, commit: null };
  const run: Run = {
    version: formatVersion,
    action: 'rebuild',
    branch: build.branch,
    settings,
    origin,
    builds: [build],
    phase: { kind: 'running' },
  };
  const quiet = { repo, listener: { ...listener, stepEnded: () => undefined } };
  const interpreter = new Interpreter(
    quiet,
    run,
    build,
    sides,
    await Reuse.open(repo, build, settings),
  );
  await interpreter.advance();
  return interpreter.conflicts;
}
