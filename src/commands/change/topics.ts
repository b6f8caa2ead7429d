// --add, --remove, --park, --pin and --unpin: finds the sheets that bring the topic, and changes each.
import type { Context } from '../../context.ts';
import { builtMerges } from '../../model/build.ts';
import type { TopicChange } from '../../model/command.ts';
import type { Notice } from '../../model/report.ts';
import { isNamed } from '../../model/topic.ts';
import { advice, Fatal } from '../../problem.ts';
import { isTopicLine, revIn } from '../../replay/instructions/topic-line.ts';
import { lastBuild } from '../../store/builds.ts';
import { count } from '../../wording.ts';
import type { EditedSheets } from '../fixups/edited-sheets.ts';
import { retireRemoved } from '../fixups/follow-edits.ts';
import { notInSheet } from '../revs/find-topic.ts';
import { knownTopics } from '../revs/whole-names.ts';
import { sharedSheetProblem, type SheetScope } from './scope.ts';
import { TopicEditor } from './topic-editor.ts';

/** Returns a notice if it has changed another sheet than the one that was named. */
export async function changeTopic(
  context: Context,
  sheets: EditedSheets,
  scope: SheetScope,
  { action, rev }: TopicChange,
): Promise<Notice | undefined> {
  const [own, shared]: [TopicEditor[], TopicEditor[]] = [[], []];
  for (const name of [...scope.own, ...scope.shared]) {
    const editor = await TopicEditor.open(context, (await sheets.open(name)).sheet, rev);
    (scope.own.includes(name) ? own : shared).push(editor);
  }
  const concerned = own.filter((editor) => editor.isConcernedBy(action));
  if (concerned.length === 0 && action === 'add') {
    const holder = own.slice(1).find(({ brings }) => brings);
    if (holder) return { message: `'${rev}' is already in sheet '${holder.sheet.name}'.` };
    concerned.push(...own.slice(0, 1));
  }
  for (const editor of shared.filter((each) => each.wouldChangeBy(action))) {
    const undoesPin = action === 'add' && editor.wouldChangeBy('unpin');
    const remedy = { [undoesPin ? 'unpin' : action]: [rev] };
    const problem = sharedSheetProblem(scope, editor.sheet.name, rev, remedy);
    // A topic may move between a branch and one that it includes: it is added to one, and removed from the other.
    const mayMove = (action === 'add' || action === 'remove') && concerned.length > 0;
    if (!mayMove || undoesPin) throw new Fatal(problem);
    context.listener.warn(problem);
  }
  if (concerned.length === 0) {
    const { present } = await knownTopics(context, scope.named);
    const lines = own.flatMap(({ sheet }) => sheet.entries.filter(isTopicLine).map(revIn));
    throw notInSheet(scope.named[0] ?? '', rev, [...lines, ...present]);
  }
  for (const editor of concerned) {
    const edited = await sheets.open(editor.sheet.name);
    const users = scope.usersOf(edited.name);
    await edited.set(await editor[action](users.includes(edited.name) ? [edited.name] : users));
  }
  for (const { sheet: before } of action === 'remove' ? own : []) {
    const { sheet: after, fixups } = await sheets.open(before.name);
    await retireRemoved(context, fixups, { before, after, removed: rev });
  }
  if (action === 'park' || action === 'remove') await noteThatItStays(context, scope.named, rev);
  const details = concerned.map(({ sheet }) => sheet.name);
  if (scope.named.length === 1 && details.join() === scope.named.join()) return undefined;
  return { message: `--${action}=${rev} applies to ${count(details.length, 'sheet')}:`, details };
}

async function noteThatItStays(
  { repo, settings, listener }: Context,
  branches: readonly string[],
  typed: string,
): Promise<void> {
  for (const name of settings.rewinds ? [] : branches) {
    const last = await lastBuild(repo, name);
    if (
      !last?.appends ||
      !builtMerges(last).some(({ step }) => isNamed(step.topic, typed, settings.prefix))
    ) {
      continue;
    }
    listener.note({
      message: `'${name}' is append-only, so it keeps what it has of '${typed}' until it is rewound`,
      hints: [advice`or, to take that out now, run: ${{ revert: [typed], name }}`],
    });
  }
}
