// Runs tasks a few at a time.
import { allEnded } from './problem.ts';

/** After a failure no further task starts, and it is thrown once those under way have ended. */
export async function inLanes<T>(
  items: readonly T[],
  lanes: number,
  task: (item: T, lane: number) => Promise<void>,
): Promise<void> {
  const waiting = items.toReversed();
  const run = async (lane: number): Promise<void> => {
    try {
      for (let item; (item = waiting.pop()) !== undefined;) await task(item, lane);
    } finally {
      waiting.length = 0;
    }
  };
  await allEnded(Array.from({ length: lanes }, (_, lane) => run(lane)));
}

export function inBatchesOf<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) =>
    items.slice(at * size, (at + 1) * size),
  );
}
