// --edit. What the user types is kept as a draft until it is stored.
import type { Context } from '../../context.ts';
import { forgetListedRefs } from '../../git/refs.ts';
import type { Editor } from '../../model/command.ts';
import type { Oid } from '../../model/objects.ts';
import { advice, fatal, type Suggestion, withHints } from '../../problem.ts';
import { instructionFor } from '../../replay/instructions/registry.ts';
import { readSheet } from '../../replay/plan/read-sheet.ts';
import { decodeText } from '../../sheet/decode.ts';
import { stripComments } from '../../sheet/note.ts';
import { keywords } from '../../sheet/parse.ts';
import { printSheet } from '../../sheet/print.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { findDraft, removeDraft, saveDraft } from '../../store/drafts.ts';
import { shortId } from '../../wording.ts';
import type { EditedSheet } from '../fixups/edited-sheets.ts';
import { renewClash } from '../share/unite-sheet.ts';

/** `flags` are those that lead back to the text. */
export async function editSheet(
  context: Context,
  edited: EditedSheet,
  editor: Editor,
  flags: Suggestion,
): Promise<Sheet> {
  const { repo, listener } = context;
  const { comment } = repo.config;
  const { name, stored, isTouched } = edited;
  const [version, again] = [stored?.commit, { ...flags, name }];
  if (stored) await renewClash(context, name, stored);
  const draft = findDraft(repo, name);
  if (isTouched && stored && draft) {
    listener.warn({
      message: 'the saved text replaces the changes that this command line made before --edit',
    });
  }
  // A stored sheet that does not parse must still open.
  const text =
    isTouched || !stored
      ? printSheet(edited.sheet)
      : decodeText(stored.bytes, `sheet '${name}'`).text;
  const fresh = text + help(comment).join('');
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
    return withoutHelp(readSheet(context, name, typed), comment);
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

/** The user's comments stay. They are stored with `#`, which starts a comment in every clone. */
function withoutHelp(sheet: Sheet, comment: string): Sheet {
  const [blank, ...own] = help(comment);
  const tidy = (text: string): string => {
    const lines = text.split(/(?<=\n)/);
    // A draft may be older than this program, with other words in its table and its last sentence.
    const start = lines.indexOf(own[0] ?? '');
    const end = lines.findIndex((line) => line.startsWith(`${comment} Lines that start with '`));
    const isHelp = (at: number): boolean =>
      own.includes(lines[at] ?? '') ||
      at === end ||
      (start >= 0 && at > start && at < end && lines[at]?.startsWith(`${comment}   `) === true);
    return lines
      .filter((line, at) =>
        line === blank ? lines[at + 1] === blank || !isHelp(at + 1) : !isHelp(at),
      )
      .map((line) => (line.startsWith(comment) ? `#${line.slice(comment.length)}` : line))
      .join('');
  };
  const entries = sheet.entries.map((entry) => ({ ...entry, body: tidy(entry.body) }));
  return { ...sheet, preamble: tidy(sheet.preamble), entries };
}

function help(comment: string): string[] {
  const table = keywords
    .map(instructionFor)
    .map(({ usage, summary }) => `  ${`${usage}  `.padEnd(30)}${summary}`);
  const text = [
    '',
    'An instruction starts in column zero. The indented lines below it are its note.',
    '',
    ...table,
    '',
    "Your comments are kept, and this help is not. See 'man git-reintegrate-sheet'.",
  ];
  return text.map((line) => `${`${comment} ${line}`.trimEnd()}\n`);
}
