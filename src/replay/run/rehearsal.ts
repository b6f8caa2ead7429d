// Runs a build in silence and publishes nothing, to see which conflicts it meets.
import type { Build } from '../../store/checkpoint.ts';
import type { Conflict } from '../core/attempt.ts';
import type { Context } from '../core/listener.ts';
import { Interpreter } from './interpreter.ts';
import { Performer } from './performer.ts';
import { Reuse } from './reuse.ts';
import type { Sides } from './sides.ts';

/** By the index of the step. `sides` must be set for a dry run. */
export async function conflictsOf(
  { repo, listener }: Context,
  build: Build,
  sides: Sides,
): Promise<Map<number, Conflict>> {
  const settings = { ...sides.settings, fresh: true, onFailure: 'stop' as const };
  const quiet = { repo, listener: { ...listener, stepEnded: () => undefined } };
  const performer = new Performer(quiet, [], build, sides, await Reuse.open(repo, build, settings));
  await new Interpreter(quiet, settings, build, performer).advance();
  return performer.conflicts;
}
