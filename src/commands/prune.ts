// --prune: removes the topics that have landed in the base.
import type { Context } from '../replay/core/listener.ts';
import { removeEntries } from '../sheet/edit.ts';
import type { Sheet } from '../sheet/syntax.ts';
import type { Settings } from '../store/checkpoint.ts';
import { labelOf } from '../store/step.ts';
import { count } from '../wording.ts';
import type { Notice } from './notice.ts';
import { readStatus } from './status/status.ts';

export async function prune(
  context: Context,
  sheet: Sheet,
  settings: Settings,
): Promise<{ sheet: Sheet; notice: Notice }> {
  const { lines } = await readStatus(context, sheet, settings);
  const landed = lines.filter(({ step, topic }) => topic?.state === 'merged' && !step.shared);
  const details = landed.map(
    ({ step, topic }) =>
      labelOf(step) + (topic?.landedBy === 'merge' ? '' : ` (landed by ${topic?.landedBy ?? ''})`),
  );
  return {
    sheet: removeEntries(sheet, (entry) => landed.some(({ step }) => step.line === entry.line)),
    notice: {
      message:
        landed.length > 0
          ? `Pruned ${count(landed.length, 'landed topic')}:`
          : 'No topic has landed in the base.',
      details,
    },
  };
}
