// The actions that change sheets. They work in memory, and all is stored at the end, so that a bad
// argument leaves nothing half done.

import type { Context } from '../../context.ts';
import { endPreview, previewUpdates } from '../../git/refs.ts';
import { actionsOf, type Command, topicChangesOf } from '../../model/command.ts';
import type { ActionName } from '../../model/flags.ts';
import type { RefUpdate } from '../../model/objects.ts';
import type { Notice } from '../../model/report.ts';
import { collecting, Fatal, type Problem, unlessBadInput } from '../../problem.ts';
import { pinsIn } from '../../replay/instructions/topic-line.ts';
import { warnOfIndented } from '../../replay/plan/read-sheet.ts';
import { decodeText } from '../../sheet/decode.ts';
import { printSheet } from '../../sheet/print.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { findDraft, removeDraft } from '../../store/drafts.ts';
import { pinUpdates } from '../../store/pins.ts';
import { refuseNamesake } from '../../store/sheets.ts';
import { count, quote } from '../../wording.ts';
import { dropFixups } from '../fixups/drop-fixups.ts';
import { type EditedSheet, EditedSheets } from '../fixups/edited-sheets.ts';
import { followLineEdits } from '../fixups/follow-edits.ts';
import { recordFixup } from '../fixups/record-fixup.ts';
import { saveFixups } from '../fixups/save-fixups.ts';
import { generateSheet } from '../generate/generate.ts';
import { learn } from '../learn/learn.ts';
import { renewClash } from '../share/unite-sheet.ts';
import { checkOutCreation, type Creation, prepareCreation } from './create.ts';
import { editSheet } from './edit.ts';
import { importSheet, sheetFromFile } from './file.ts';
import { prune } from './prune.ts';
import { readScope } from './scope.ts';
import { changeTopic } from './topics.ts';

export type SheetChangeName = keyof typeof changes;

/** Which sheets the command is about. */
export interface Target {
  name(): Promise<string>;
  /** With --all, the family. */
  names(): Promise<string[]>;
  readonly fetcher: { fetchTopics(): Promise<void> } | undefined;
}

interface Changing {
  readonly context: Context;
  readonly command: Command;

  readonly target: Target;
  readonly sheets: EditedSheets;
  /** The sheet that the command names. */
  readonly own: () => Promise<EditedSheet>;
  readonly notices: Notice[];
  creation?: Creation;
  /** What is left to do once all is stored. */
  afterwards?: () => Promise<void>;
}

export function isSheetChange(name: ActionName): name is SheetChangeName {
  return name in changes;
}

export async function changeSheets(
  context: Context,
  target: Target,
  command: Command,
): Promise<{ changed: boolean; notices: Notice[] }> {
  const { repo } = context;
  const sheets = new EditedSheets(context);
  const own = async (): Promise<EditedSheet> => {
    const name = await target.name();
    // Text that was typed for a new sheet, and refused, is all that there is of that sheet so far.
    const mayBeNew = [
      command.create,
      command.generate,
      command.file,
      command.import,
      command.edit && findDraft(repo, name),
    ].some(Boolean);
    if (mayBeNew) await refuseNamesake(repo, name);
    return sheets.open(name, mayBeNew);
  };
  const it: Changing = { context, command, target, sheets, own, notices: [] };
  const names = actionsOf(command).map(({ name }) => name);
  const table: Record<SheetChangeName, (it: Changing) => Promise<void>> = changes;
  for (const change of new Set(names.filter(isSheetChange).map((name) => table[name]))) {
    await change(it);
  }
  return { changed: await store(it), notices: it.notices };
}

const changes = {
  async create(it: Changing) {
    const name = await it.target.name();
    it.creation = await prepareCreation(it.context, name, it.command.base);
    await (await it.own()).set(it.creation.sheet);
    it.notices.push({ message: `Integration branch ${name} created.` });
  },
  async generate({ context, command, own, notices }: Changing) {
    const edited = await own();
    await edited.set(await generateSheet(context, edited.name, command.base));
    notices.push({ message: `Integration branch ${edited.name} generated.` });
  },
  file: (it: Changing) =>
    rewrite(it, ({ name }) => sheetFromFile(it.context, name, it.command.file ?? '')),
  async import(it: Changing) {
    const { import: path = '', entry } = it.command;
    await rewrite(it, ({ name }) => importSheet(it.context, name, path, entry));
    const { name, sheet } = await it.own();
    it.notices.push({
      message: `Imported ${count(sheet.entries.length, 'instruction')} into ${name}.`,
    });
  },
  add: topics,
  remove: topics,
  park: topics,
  pin: topics,
  unpin: topics,
  async prune({ context, target, sheets, notices }: Changing) {
    if (sheets.all.size > 0) await target.fetcher?.fetchTopics();
    notices.push(await prune(context, sheets, await readScope(context, await target.names())));
  },
  edit: (it: Changing) => rewrite(it, (edited) => edit(it, edited)),
  async dropFixup({ context, command, own, notices }: Changing) {
    notices.push(await dropFixups(context, await own(), command.dropFixup ?? []));
  },
  async learn({ context, own, notices }: Changing) {
    notices.push(await learn(context, await own()));
  },
  async recordFixup(it: Changing) {
    const { recordFixup: topic = '', with: partner } = it.command;
    const { line, unstage } = await recordFixup(it.context, await it.own(), { topic, partner });
    it.afterwards = unstage;
    it.notices.push({ message: `Recorded '${line}'; the next rebuild brings the changes back.` });
  },
};

async function topics({ context, command, target, sheets, notices }: Changing): Promise<void> {
  const problems: Problem[] = [];
  for (const change of topicChangesOf(command)) {
    // A topic is added to one sheet, also under --all.
    const names = change.action === 'add' ? [await target.name()] : await target.names();
    await collecting(problems, async () => {
      const scope = await readScope(context, names);
      notices.push(...(await changeTopic(context, sheets, scope, change)));
    });
  }
  if (problems.length > 0) throw new Fatal(problems);
}

/** Replaces the whole text, and notes which fixups have lost or gained a line by that. */
async function rewrite(
  { own }: Changing,
  write: (edited: EditedSheet) => Promise<Sheet>,
): Promise<void> {
  const edited = await own();
  const before = await unlessBadInput(() => edited.sheet);
  await edited.set(await write(edited));
  if (before) followLineEdits(edited.fixups, before, edited.sheet);
}

async function edit({ context, command, creation }: Changing, edited: EditedSheet): Promise<Sheet> {
  const { name, stored, isTouched } = edited;
  if (isTouched && stored && findDraft(context.repo, name)) {
    context.listener.warn({
      message: 'the saved text replaces the changes that this command line made before --edit',
    });
  }
  if (stored) await renewClash(context, name, stored);
  // A stored sheet that does not parse must still open.
  const text = isTouched
    ? printSheet(edited.sheet)
    : decodeText(stored?.bytes ?? Buffer.alloc(0), `sheet '${name}'`).text;
  const again = { ...(creation && { create: true, base: command.base }), edit: true, name };
  return editSheet(context, name, {
    text,
    version: stored?.commit,
    editor: command.edit ?? (() => Promise.resolve(false)),
    again,
  });
}

/** Says whether any sheet has changed. A dry run goes on with what would have been stored. */
async function store(it: Changing): Promise<boolean> {
  const { context, command, sheets, own, creation, afterwards } = it;
  const { repo, listener, settings } = context;
  const replaced = [command.edit, command.file, command.generate, command.import].some(Boolean)
    ? await own()
    : undefined;
  const merged =
    replaced && (command.edit ?? command.file) ? findDraft(repo, replaced.name)?.merges : undefined;
  const updates: RefUpdate[] = [];
  for (const edited of sheets.all.values()) {
    if (await edited.dropLostLines()) {
      listener.warn({ message: 'the lines that name a dropped fixup are left out' });
    }
    await warnOfIndented(context, edited.sheet);
    const [update] = await edited.updates(edited === replaced ? merged : undefined);
    if (update) updates.push(update);
    if (edited === replaced && edited.stored && update && (command.generate ?? command.import)) {
      listener.note({
        message: `this replaces the sheet that '${edited.name}' had`,
        hints: [`'git log -p ${quote(edited.stored.ref)}' shows the old one`],
      });
    }
  }
  const [all, changed] = [[...sheets.all.values()], updates.length > 0];
  if (settings.dryRun) {
    for (const { fixups } of all) previewUpdates(repo, await fixups.updates());
    return changed;
  }
  endPreview(repo);
  updates.push(
    ...(creation ? [creation.branch] : []),
    ...(await pinUpdates(
      repo,
      all.flatMap(({ sheet }) => pinsIn(sheet)),
    )),
  );
  const verb = command.create ? 'create' : command.generate ? 'generate' : 'update';
  for (const [index, { name, fixups }] of all.entries()) {
    // All sheets change in the first transaction.
    await saveFixups(context, fixups, index === 0 ? updates : [], `reintegrate: ${verb} ${name}`);
  }
  if (replaced && (command.edit ?? merged)) removeDraft(repo, replaced.name);
  if (creation && settings.checkout) await checkOutCreation(repo, creation, updates);
  await afterwards?.();
  return changed;
}
