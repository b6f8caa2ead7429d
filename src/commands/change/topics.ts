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
  const holder =
    action === 'add' &&
    concerned.length === 0 &&
    own.slice(1).find((editor) => editor.wouldChangeBy('remove'));
  if (holder) return [{ message: `'${rev}' is already in sheet '${holder.sheet.name}'.` }];
  for (const editor of (await editorsOf(scope.shared)).filter((each) =>
    each.wouldChangeBy(action),
  )) {
    const problem = sharedSheetProblem(scope, editor.sheet.name, rev, { [action]: [rev] });
    // A topic may move between a branch and one that it includes: it is added to the one, and removed from the other.
    const mayMove =
      action === 'add'
        ? !editor.wouldChangeBy('unpin')
        : action === 'remove' && concerned.length > 0;
    if (!mayMove) {
      throw new Fatal(
        action === 'add'
          ? sharedSheetProblem(scope, editor.sheet.name, rev, { unpin: [rev] })
          : problem,
      );
    }
    context.listener.warn(problem);
  }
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
    await (
      await sheets.open(name)
    ).set(await editor[action](scope.usersOf(name).includes(name) ? [name] : scope.usersOf(name)));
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
