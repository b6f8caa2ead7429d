// --add, --remove, --park, --pin and --unpin: finds the sheets that bring the topic, and changes each.

import type { Context } from '../../context.ts';
import type { TopicChange } from '../../model/command.ts';
import type { Notice } from '../../model/report.ts';
import { Fatal } from '../../problem.ts';
import { isTopicLine, revIn } from '../../replay/instructions/topic-line.ts';
import { count } from '../../wording.ts';
import type { EditedSheets } from '../fixups/edited-sheets.ts';
import { retireRemoved } from '../fixups/follow-edits.ts';
import { notInSheet } from '../revs/find-topic.ts';
import { sharedSheetProblem, type SheetScope } from './scope.ts';
import { TopicEditor } from './topic-editor.ts';

/** Returns a notice if it has changed another sheet than the one that was named. */
export async function changeTopic(
  context: Context,
  sheets: EditedSheets,
  scope: SheetScope,
  { action, rev }: TopicChange,
): Promise<Notice[]> {
  const editorsOf = async (names: readonly string[]): Promise<TopicEditor[]> => {
    const editors = [];
    for (const name of names) {
      editors.push(await TopicEditor.open(context, (await sheets.open(name)).sheet, rev));
    }
    return editors;
  };
  const own = await editorsOf(scope.own);
  const concerned = own.filter((editor) => editor.isConcernedBy(action));
  const blocked = (await editorsOf(scope.shared))
    .filter((editor) => editor.wouldChangeBy(action))
    .map(({ sheet }) => sharedSheetProblem(scope, sheet.name, rev, { [action]: [rev] }));
  // A topic that has moved on to an included sheet is removed from the one that had it before.
  if (action === 'add' || (action === 'remove' && concerned.length > 0)) {
    for (const problem of blocked) context.listener.warn(problem);
  } else if (blocked.length > 0) throw new Fatal(blocked);
  if (concerned.length === 0 && action !== 'add') {
    throw notInSheet(
      scope.named[0] ?? '',
      rev,
      own.flatMap(({ sheet }) => sheet.entries.filter(isTopicLine).map(revIn)),
    );
  }
  const editors = concerned.length > 0 ? concerned : own.slice(0, 1);
  for (const editor of editors) {
    const { name } = editor.sheet;
    await (await sheets.open(name)).set(await editor[action]([name, ...scope.usersOf(name)]));
  }
  for (const { sheet: before } of action === 'remove' ? own : []) {
    const { sheet: after, fixups } = await sheets.open(before.name);
    await retireRemoved(context, fixups, { before, after, removed: rev });
  }
  const names = editors.map(({ sheet }) => sheet.name);
  const isPlain = scope.named.length === 1 && names.join() === scope.named.join();
  return isPlain
    ? []
    : [
        {
          message: `--${action}=${rev} applies to ${count(names.length, 'sheet')}:`,
          details: names,
        },
      ];
}
