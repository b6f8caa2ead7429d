// The actions that change sheets. They work in memory, and all is stored at the end, so that a bad
// argument leaves nothing half done.
import type { Context } from '../../context.ts';
import { endPreview, previewUpdates } from '../../git/refs.ts';
import { actionsOf, type Command, topicActions, topicChangesOf } from '../../model/command.ts';
import type { RefUpdate } from '../../model/objects.ts';
import type { Notice } from '../../model/report.ts';
import { isNamed } from '../../model/topic.ts';
import { collecting, Fatal, fatal, type Problem, unlessBadInput } from '../../problem.ts';
import { pinsIn } from '../../replay/instructions/topic-line.ts';
import { warnOfIndented } from '../../replay/plan/read-sheet.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { findDraft, removeDraft } from '../../store/drafts.ts';
import { pinUpdates } from '../../store/pins.ts';
import { refuseNamesake } from '../../store/sheets.ts';
import { count, quote } from '../../wording.ts';
import { dropFixups } from '../fixups/drop-fixups.ts';
import { type EditedSheet, EditedSheets } from '../fixups/edited-sheets.ts';
import { followLineEdits } from '../fixups/follow-edits.ts';
import { recordFixup, type StagedFixup } from '../fixups/record-fixup.ts';
import { saveFixups } from '../fixups/save-fixups.ts';
import { adoptAppendOnly } from '../generate/append-only.ts';
import { generateSheet } from '../generate/generate.ts';
import { learn } from '../learn/learn.ts';
import { checkOutCreation, type Creation, prepareCreation } from './create.ts';
import { editSheet } from './edit.ts';
import { importSheet, sheetFromFile } from './file.ts';
import { prune } from './prune.ts';
import { readScope } from './scope.ts';
import { changeTopic } from './topics.ts';

/** The command that makes the changes. */
interface Asker {
  readonly context: Context;
  readonly command: Command;
  readonly fetcher: { fetchTopics(): Promise<void> } | undefined;
  name(): Promise<string>;
  names(): Promise<string[]>;
}

const others = [
  'create',
  'generate',
  'file',
  'import',
  'prune',
  'edit',
  'dropFixup',
  'learn',
  'recordFixup',
] as const;
export type SheetChangeName = (typeof others | typeof topicActions)[number];

export function isSheetChange(name: string): name is SheetChangeName {
  return [...others, ...topicActions].some((each) => each === name);
}

export class SheetChanger {
  readonly notices: Notice[] = [];
  private readonly context: Context;
  private readonly command: Command;
  private readonly sheets: EditedSheets;
  private creation: Creation | undefined;
  private staged: StagedFixup | undefined;

  constructor(private readonly it: Asker) {
    ({ context: this.context, command: this.command } = it);
    this.sheets = new EditedSheets(it.context);
  }

  /** Says whether any sheet has changed. */
  async run(): Promise<boolean> {
    const methods = actionsOf(this.command)
      .filter(({ name }) => isSheetChange(name))
      .map(({ name }) => others.find((each) => each === name) ?? 'topics');
    for (const method of new Set(methods)) {
      // These two look at the topics, which a new text may just have named.
      const needsTopics = ['topics', 'prune'].includes(method) && this.sheets.all.size > 0;
      if (needsTopics) await this.it.fetcher?.fetchTopics();
      await this[method]();
    }
    return this.store();
  }

  private async create(): Promise<void> {
    const name = await this.it.name();
    this.creation = await prepareCreation(this.context, name, this.command);
    await (await this.own()).set(this.creation.sheet);
    this.notices.push({ message: `Integration branch ${name} created.` });
  }

  private async generate(): Promise<void> {
    const edited = await this.own();
    const { base, appendOnly } = this.command;
    await edited.set(
      await (appendOnly ? adoptAppendOnly : generateSheet)(this.context, edited.name, base),
    );
    this.notices.push({ message: `Integration branch ${edited.name} generated.` });
  }

  private async file(): Promise<void> {
    await this.rewrite(({ name }) => sheetFromFile(this.context, name, this.command.file ?? ''));
  }

  private async import(): Promise<void> {
    await this.rewrite(({ name }) => importSheet(this.context, name, this.command));
    const { name, sheet } = await this.own();
    const size = count(sheet.entries.length, 'instruction');
    this.notices.push({ message: `Imported ${size} into ${name}.` });
  }

  private async topics(): Promise<void> {
    const { it, context, sheets, notices } = this;
    const { graduate = [] } = this.command;
    const problems: Problem[] = [];
    for (const change of topicChangesOf(this.command)) {
      const { action, rev } = change;
      const isLeaving = ['remove', 'park'].includes(action);
      if (isLeaving && graduate.some((typed) => isNamed(rev, typed, context.settings.prefix))) {
        throw fatal(
          `--${action} would take '${rev}' out of the sheet before it graduates`,
          `graduate it first, and ${action} it with a second command`,
        );
      }
      // A topic is added to one sheet, also under --all.
      const scope = await readScope(
        context,
        action === 'add' ? [await it.name()] : await it.names(),
      );
      const notice = await collecting(problems, () => changeTopic(context, sheets, scope, change));
      if (notice) notices.push(notice);
    }
    if (problems.length > 0) throw new Fatal(problems);
  }

  private async prune(): Promise<void> {
    const { it, context, sheets } = this;
    const { rebuild, rewind } = it.command;
    const builds = rewind ?? rebuild ?? context.repo.config.flag('integration.autorebuild');
    const scope = await readScope(context, await it.names());
    this.notices.push(await prune(context, sheets, scope, builds === true));
  }

  private async edit(): Promise<void> {
    const { create, appendOnly, base, edit: editor } = this.command;
    const again = { create, appendOnly, edit: true, base };
    if (editor) await this.rewrite((edited) => editSheet(this.context, edited, editor, again));
  }

  private async dropFixup(): Promise<void> {
    const { context, command } = this;
    this.notices.push(await dropFixups(context, await this.own(), command.dropFixup ?? []));
  }

  private async learn(): Promise<void> {
    this.notices.push(await learn(this.context, await this.own()));
  }

  private async recordFixup(): Promise<void> {
    const { recordFixup: topic = '', with: partner } = this.command;
    this.staged = await recordFixup(this.context, await this.own(), { topic, partner });
    this.notices.push({
      message: `Recorded '${this.staged.line}'; the next rebuild brings the changes back.`,
    });
  }

  /** The sheet that the command names. */
  private async own(): Promise<EditedSheet> {
    const { create, generate, file, import: foreign, edit } = this.command;
    const [{ repo }, name] = [this.context, await this.it.name()];
    // Text that was typed for a new sheet, and refused, is all that there is of that sheet so far.
    const mayBeNew = [create, generate, file, foreign, edit && findDraft(repo, name)].some(Boolean);
    if (mayBeNew) await refuseNamesake(repo, name);
    return this.sheets.open(name, mayBeNew);
  }

  /** Replaces the whole text, and notes which fixups have lost or gained a line by that. */
  private async rewrite(write: (edited: EditedSheet) => Promise<Sheet>): Promise<void> {
    const edited = await this.own();
    const before = await unlessBadInput(() => edited.sheet);
    await edited.set(await write(edited));
    if (before) followLineEdits(edited.fixups, before, edited.sheet);
  }

  /** A dry run goes on with what would have been stored. */
  private async store(): Promise<boolean> {
    const { context, command, creation } = this;
    const { repo, listener, settings } = context;
    const typed = (command.edit ?? command.file) && (await this.own());
    const written = (command.generate ?? command.import) && (await this.own());
    const merged = typed ? findDraft(repo, typed.name)?.merges : undefined;
    const all = [...this.sheets.all.values()];
    const updates: RefUpdate[] = [];
    for (const edited of all) {
      if (await edited.dropLostLines()) {
        listener.warn({ message: 'the lines that name a dropped fixup are left out' });
      }
      await warnOfIndented(context, edited.sheet);
      const own = await edited.updates(edited === typed ? merged : undefined);
      updates.push(...own);
      if (edited !== written || !edited.stored || own.length === 0) continue;
      listener.note({
        message: `this replaces the sheet that '${edited.name}' had`,
        hints: [`'git log -p ${quote(edited.stored.ref)}' shows the old one`],
      });
    }
    const isChanged = updates.length > 0;
    if (settings.dryRun) {
      for (const { fixups } of all) previewUpdates(repo, await fixups.updates());
      return isChanged;
    }
    endPreview(repo);
    const pins = all.flatMap(({ sheet }) => pinsIn(sheet));
    updates.push(...(creation ? [creation.branch] : []), ...(await pinUpdates(repo, pins)));
    const verb = command.create ? 'create' : command.generate ? 'generate' : 'update';
    for (const [index, { name, fixups }] of all.entries()) {
      // All sheets change in the first transaction.
      await saveFixups(context, fixups, index === 0 ? updates : [], `reintegrate: ${verb} ${name}`);
    }
    if (typed && (command.edit ?? merged)) removeDraft(repo, typed.name);
    if (creation && settings.checkout) await checkOutCreation(repo, creation, updates);
    await this.staged?.unstage();
    return isChanged;
  }
}
