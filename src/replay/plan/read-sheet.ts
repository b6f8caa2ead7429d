// From bytes to a sheet that is known to be well formed. Every action reads sheets this way.
import { type Context, silenced } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { advice, Fatal, type Problem, unlessBadInput, withHints } from '../../problem.ts';
import { decodeText } from '../../sheet/decode.ts';
import { parseSheet } from '../../sheet/parse.ts';
import { type Sheet, sheetLine } from '../../sheet/syntax.ts';
import { requireSheet } from '../../store/sheets.ts';
import { instructionFor } from '../instructions/registry.ts';

// One command reads its sheet several times.
const lastRead = new WeakMap<Repository, { text: string; sheet: Sheet }>();

export async function loadSheet(context: Context, name: string): Promise<Sheet> {
  return readStoredSheet(context, name, (await requireSheet(context.repo, name)).bytes);
}

/** For a look around, in silence. A sheet that cannot be read is reported by whatever uses it. */
export function peekAtSheet(context: Context, name: string): Promise<Sheet | undefined> {
  return unlessBadInput(() => loadSheet(silenced(context), name));
}

export function readStoredSheet(context: Context, name: string, bytes: Buffer): Sheet {
  try {
    return readSheet(context, name, bytes);
  } catch (error) {
    throw withHints(error, advice`run '${{ edit: true, name }}' to correct the sheet`);
  }
}

export function readSheet({ repo, listener }: Context, name: string, bytes: Buffer): Sheet {
  const { text, warnings } = decodeText(bytes, `sheet '${name}'`);
  for (const warning of warnings) listener.warn(warning);
  const last = lastRead.get(repo);
  const sheet =
    last?.text === text && last.sheet.name === name
      ? last.sheet
      : checkedSheet(name, text, repo.config.comment);
  lastRead.set(repo, { text, sheet });
  return sheet;
}

/** `text` is as `decodeText` returns it, and `comment` is what starts one besides `#`. */
export function checkedSheet(name: string, text: string, comment: string): Sheet {
  const usage = (keyword: string): string => instructionFor(keyword).usage;
  const sheet = parseSheet(name, text, { comment, usage });
  const problems: Problem[] = [];
  for (const entry of sheet.entries) {
    try {
      instructionFor(entry.keyword).check?.(entry);
    } catch (error) {
      if (!(error instanceof Fatal)) throw error;
      const place = sheetLine(name, entry.line);
      problems.push(...error.problems.map((each) => ({ ...each, at: { ...each.at, ...place } })));
    }
  }
  if (problems.length > 0) throw new Fatal(problems);
  return sheet;
}

/** Warns of lines that were likely meant as instructions, but are notes since they are indented. */
export async function warnOfIndented(
  { repo, listener, settings }: Context,
  sheet: Sheet,
): Promise<void> {
  const blocks = [
    { line: 1, body: sheet.preamble },
    ...sheet.entries.filter((entry) => entry.keyword !== '.'),
  ];
  for (const { line, body } of blocks) {
    for (const [offset, text] of body.split('\n').entries()) {
      const [, rev] = /^\s+(?:merge|base|fixup|pick)\s+(\S+)$/i.exec(text) ?? [];
      if (rev === undefined) continue;
      if (
        !(await resolveCommit(repo, settings.prefix + rev)) &&
        !(await resolveCommit(repo, rev))
      ) {
        continue;
      }
      listener.warn({
        message: `'${text.trim()}' is indented, so it is a note and does nothing`,
        at: sheetLine(sheet.name, line + offset),
        hints: ['remove the indent to make it an instruction'],
      });
    }
  }
}
