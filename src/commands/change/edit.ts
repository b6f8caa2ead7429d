// --edit. What the user types is kept as a draft until it is stored.
import type { Context } from '../../context.ts';
import { forgetListedRefs } from '../../git/refs.ts';
import type { Editor } from '../../model/command.ts';
import type { Oid } from '../../model/objects.ts';
import { advice, fatal, type Suggestion, withHints } from '../../problem.ts';
import { instructionFor } from '../../replay/instructions/registry.ts';
import { readSheet } from '../../replay/plan/read-sheet.ts';
import { stripComments } from '../../sheet/note.ts';
import { keywords } from '../../sheet/parse.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { findDraft, removeDraft, saveDraft } from '../../store/drafts.ts';
import { shortId } from '../../wording.ts';

export interface Editing {
  /** The sheet as it stands, and the stored commit that it came from. */
  text: string;
  version: Oid | undefined;
  editor: Editor;
  /** The command that leads back to the text. */
  again: Suggestion;
}

export async function editSheet(
  context: Context,
  name: string,
  { text, version, editor, again }: Editing,
): Promise<Sheet> {
  const { repo } = context;
  const { comment } = repo.config;
  const draft = findDraft(repo, name);
  const fresh = text + help(comment);
  if (draft) announceDraft(context, name, draft.startedFrom, version);
  const path = draft?.path ?? saveDraft(repo, name, fresh, { startedFrom: version });
  const saved = advice`your text is saved; run '${again}' to go back to it`;

  const endedWell = await editor(path).catch((error: unknown) => {
    if (!draft) removeDraft(repo, name);
    throw error;
  });
  forgetListedRefs(repo);
  const typed = findDraft(repo, name)?.bytes ?? Buffer.alloc(0);
  const worthless =
    typed.toString() === fresh || stripComments(typed.toString(), comment).trim() === '';
  if (worthless) removeDraft(repo, name);
  if (!endedWell) {
    throw fatal(
      'the editor failed, so the sheet is unchanged',
      worthless ? "check it with 'git var GIT_EDITOR'" : saved,
    );
  }
  if (worthless && typed.toString() !== fresh) {
    throw fatal(
      'the text is empty, so the sheet is unchanged',
      version
        ? advice`to remove the sheet, run '${{ delete: true, name }}'`
        : advice`to start again, run '${again}'`,
    );
  }
  try {
    return withoutComments(readSheet(context, name, typed), comment);
  } catch (error) {
    throw withHints(error, saved);
  }
}

function announceDraft(
  { listener }: Context,
  name: string,
  startedFrom: Oid | undefined,
  version: Oid | undefined,
): void {
  listener.note({
    message: 'reopening the text that was not stored; empty it to start from the stored sheet',
  });
  if (startedFrom === undefined || startedFrom === version) return;
  listener.warn({
    message: `sheet '${name}' has changed since that text was typed, and saving replaces it`,
    hints: [`'git diff ${shortId(startedFrom)} ${shortId(version ?? '')}' shows the change`],
  });
}

function withoutComments(sheet: Sheet, comment: string): Sheet {
  const entries = sheet.entries.map((entry) => ({
    ...entry,
    body: stripComments(entry.body, comment),
  }));
  return { ...sheet, preamble: stripComments(sheet.preamble, comment), entries };
}

function help(comment: string): string {
  const table = keywords
    .map(instructionFor)
    .map(({ usage, summary }) => `  ${`${usage}  `.padEnd(30)}${summary}`);
  const text = [
    '',
    'An instruction starts in column zero. The indented lines below it are its note.',
    '',
    ...table,
    '',
    `Lines that start with '${comment}' are removed. See 'man git-reintegrate-sheet'.`,
  ];
  return text.map((line) => `${`${comment} ${line}`.trimEnd()}\n`).join('');
}
