// --topic: narrows a list to some topics.
import { type Context, silenced } from '../../context.ts';
import { nameOf } from '../../model/step.ts';
import { isNamed } from '../../model/topic.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { loadSheet } from '../../replay/plan/read-sheet.ts';
import { findTopic } from './find-topic.ts';

/** A name that is neither an item's nor in the sheet is refused, so that a typing error does not pass for "none". */
export async function onlyOfTopics<T>(
  context: Context,
  name: string,
  wanted: readonly string[] | undefined,
  items: readonly T[],
  topicsOf: (item: T) => readonly string[],
): Promise<T[]> {
  const isOf = (item: T, typed: string): boolean =>
    topicsOf(item).some((topic) => isNamed(topic, typed, context.settings.prefix));
  const names: string[] = [];
  for (const typed of wanted ?? []) {
    if (items.some((item) => isOf(item, typed))) names.push(typed);
    else {
      const { steps } = await outlineSheet(silenced(context), await loadSheet(context, name));
      names.push(nameOf(findTopic(context, steps, typed, name)[0], 'id'));
    }
  }
  return items.filter((item) => !wanted || names.some((typed) => isOf(item, typed)));
}
