// The actions that change a sheet. They work on it in memory, in their fixed order, and it is
// stored once at the end, so that a bad argument leaves nothing half done.
import { type Context, silenced } from '../../context.ts';
import type { Command } from '../../model/command.ts';
import type { Notice } from '../../model/report.ts';
import type { Settings } from '../../model/settings.ts';
import { unlessBadInput } from '../../problem.ts';
import { pinsIn } from '../../replay/instructions/topic-line.ts';
import { readSheet, readStoredSheet, warnOfIndented } from '../../replay/plan/read-sheet.ts';
import { decodeText } from '../../sheet/decode.ts';
import { printSheet } from '../../sheet/print.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { findDraft, removeDraft } from '../../store/drafts.ts';
import { Fixups } from '../../store/fixups.ts';
import { pinUpdates } from '../../store/pins.ts';
import { findSheet, refuseNamesake, requireSheet, sheetUpdate } from '../../store/sheets.ts';
import { count, quote } from '../../wording.ts';
import { dropFixups } from '../fixups/drop-fixups.ts';
import { followLineEdits, retireRemoved } from '../fixups/follow-edits.ts';
import { recordFixup } from '../fixups/record-fixup.ts';
import { saveFixups, withoutLostLines } from '../fixups/save-fixups.ts';
import { generateSheet } from '../generate/generate.ts';
import { learn, type LearnResult } from '../learn/learn.ts';
import { renewClash } from '../share/unite-sheet.ts';
import { checkOutCreation, prepareCreation } from './create.ts';
import { editSheet } from './edit.ts';
import { importSheet, sheetFromFile } from './file.ts';
import { prune } from './prune.ts';
import { changeTopics } from './topics.ts';

interface ChangedSheet {
  sheet: Sheet;
  changed: boolean;
  notices: Notice[];
}

export async function changeSheet(
  context: Context,
  name: string,
  changes: Command,
  settings: Settings,
): Promise<ChangedSheet> {
  const { repo } = context;
  const start = (['create', 'generate'] as const).find((action) => changes[action]);
  const { prefix } = settings;
  const creation =
    start === 'create' ? await prepareCreation(repo, name, changes.base, settings) : undefined;
  // Text that was typed for a new sheet, and refused, is all that there is of that sheet so far.
  const mayBeNew =
    start ?? changes.file ?? changes.import ?? (changes.edit && findDraft(repo, name));
  const stored = mayBeNew ? await findSheet(repo, name) : await requireSheet(repo, name);
  if (mayBeNew) await refuseNamesake(repo, name);
  const storedBytes = stored?.bytes ?? Buffer.alloc(0);
  const notices: Notice[] = start ? [{ message: `Integration branch ${name} ${start}d.` }] : [];
  const updates = creation ? [creation.branch] : [];
  const fixups = await Fixups.open(repo, name);

  let sheet: Sheet | undefined = creation?.sheet;
  // Reading it back numbers the new lines, and checks that it is still within the limits.
  const current = (): Sheet =>
    readStoredSheet(context, name, sheet ? Buffer.from(printSheet(sheet)) : storedBytes);
  if (start === 'generate') sheet = await generateSheet(context, name, changes.base, settings);
  const rewrite = async (write: () => Promise<Sheet>): Promise<Sheet> => {
    let before: Sheet | undefined;
    await unlessBadInput(() => (before = sheet ?? readSheet(silenced(context), name, storedBytes)));
    const after = await write();
    if (before) followLineEdits(fixups, before, after);
    return after;
  };
  const { file, edit } = changes;
  if (file !== undefined) sheet = await rewrite(() => sheetFromFile(context, name, file));
  const { import: foreign, entry } = changes;
  if (foreign !== undefined) {
    sheet = await rewrite(() =>
      importSheet(context, name, foreign, { entry, prefix: settings.prefix }),
    );
    notices.push({
      message: `Imported ${count(sheet.entries.length, 'instruction')} into ${name}.`,
    });
  }
  if (changes.topics?.length) {
    const before = current();
    sheet = await changeTopics(context, before, changes.topics, settings);
    const removed = changes.topics.flatMap(({ action, rev }) => (action === 'remove' ? rev : []));
    await retireRemoved(context, fixups, { before, after: current(), removed }, settings);
  }
  if (changes.prune) {
    const pruned = await prune(context, current(), fixups, settings);
    sheet = pruned.sheet;
    notices.push(pruned.notice);
  }
  if (edit) {
    if (sheet && stored && findDraft(repo, name)) {
      context.listener.warn({
        message: 'the saved text replaces the changes that this command line made before --edit',
      });
    }
    if (stored) await renewClash(context, name, stored);
    // A stored sheet that does not parse must still open.
    const text = sheet ? printSheet(sheet) : decodeText(storedBytes, `sheet '${name}'`).text;
    const again = creation
      ? `--create --edit ${[name, changes.base ?? []].flat().map(quote).join(' ')}`
      : `--edit ${quote(name)}`;
    sheet = await rewrite(() =>
      editSheet(context, name, { text, version: stored?.commit, editor: edit, again }),
    );
  }
  if (changes.dropFixup?.length) {
    const dropped = await dropFixups(context, current(), fixups, changes.dropFixup, settings);
    sheet = dropped.sheet;
    notices.push(dropped.notice);
  }
  if (changes.learn) {
    const learned = await learn(context, current(), fixups, settings);
    sheet = learned.sheet;

    notices.push(describeLearned(learned));
  }
  const fixup =
    changes.recordFixup === undefined
      ? undefined
      : await recordFixup(
          context,
          current(),
          fixups,
          { topic: changes.recordFixup, partner: changes.with },
          settings,
        );
  if (fixup) {
    sheet = fixup.sheet;

    notices.push({
      message: `Recorded '${fixup.line}'; the next rebuild brings the changes back.`,
    });
  }

  const written = current();
  sheet = await withoutLostLines(written, fixups);
  if (sheet.entries.length < written.entries.length) {
    context.listener.warn({ message: 'the lines that name a dropped fixup are left out' });
  }
  const result = current();
  await warnOfIndented(context, result, prefix);
  const text = printSheet(result);
  const merged =
    changes.edit || changes.file !== undefined ? findDraft(repo, name)?.merges : undefined;
  const changed = merged !== undefined || !stored?.bytes.equals(Buffer.from(text));
  if ((start === 'generate' || foreign !== undefined) && stored && changed) {
    context.listener.note({
      message: `this replaces the sheet that '${name}' had`,
      hints: [`'git log -p ${quote(stored.ref)}' shows the old one`],
    });
  }
  if (settings.dryRun) return { sheet: result, changed, notices };

  if (changed) updates.push(await sheetUpdate(repo, name, stored, text, merged));
  updates.push(...(await pinUpdates(repo, pinsIn(result))));
  await saveFixups(context, fixups, updates, `reintegrate: ${start ?? 'update'} ${name}`);
  if (changes.edit || merged) removeDraft(repo, name);
  if (creation && settings.checkout) await checkOutCreation(repo, creation, updates);
  await fixup?.unstage();
  return { sheet: result, changed, notices };
}

function describeLearned({ resolutions, fixups }: LearnResult): Notice {
  if (resolutions.length + fixups.length === 0) {
    return { message: 'There is nothing new to learn.' };
  }
  return {
    message: `Learned ${count(resolutions.length, 'resolution')} and ${count(fixups.length, 'fixup')}.`,
    details: [...new Set(resolutions), ...fixups],
  };
}
