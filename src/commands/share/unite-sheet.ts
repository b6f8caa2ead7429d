// Brings a remote's sheet into ours.
import type { Context } from '../../context.ts';
import { mergeBase } from '../../git/merge-base.ts';
import { mergeFile, type Versions } from '../../git/merge-file.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import { unlessBadInput } from '../../problem.ts';
import { readSheet } from '../../replay/plan/read-sheet.ts';
import { decodeText } from '../../sheet/decode.ts';
import { mergeSheets, revivesStep } from '../../sheet/merge.ts';
import { hasWord, replaceWords } from '../../sheet/print.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { findDraft, removeDraft, saveDraft } from '../../store/drafts.ts';
import { copyRef } from '../../store/remote-copies.ts';
import { sheetAt, sheetRef, sheetUpdate, type StoredSheet } from '../../store/sheets.ts';
import type { FixupNames } from '../fixups/unite-fixups.ts';
import { overlappingRules, overridesTopic } from './merged-meaning.ts';

type Texts = Record<keyof Versions, string>;

export interface United {
  updates: RefUpdate[];
  outcome: 'new' | 'updated' | 'merged' | 'unchanged' | 'clash';
}

export async function uniteSheet(
  context: Context,
  name: string,
  { renamed, added }: FixupNames,
): Promise<United> {
  const { repo } = context;
  const ref = sheetRef(name);
  const [ours, theirs] = await Promise.all([
    sheetAt(repo, ref),
    sheetAt(repo, copyRef(context.settings.remote, ref)),
  ]);
  if (!theirs) return { updates: [], outcome: 'unchanged' };

  const common = ours && (await mergeBase(repo.git, ours.commit, theirs.commit));
  if (!ours || common === ours.commit) {
    const outcome = !ours ? 'new' : common === theirs.commit ? 'unchanged' : 'updated';
    return { updates: [{ ref, from: ours?.commit ?? null, to: theirs.commit }], outcome };
  }
  const unchanged: United = { updates: [], outcome: 'unchanged' };
  if (common === theirs.commit && renamed.size + added.theirs.length === 0) return unchanged;

  const stored = await readTexts(context, name, common, ours, theirs);
  const ourText = replaceWords(stored.ours, renamed);
  const versions = { ...stored, ours: ourText };
  const merged = await mergeTexts(context, name, withAddedFixups(versions, added));
  if (merged.clean) {
    if (common === theirs.commit && merged.text === stored.ours) return unchanged;
    if (findDraft(repo, name)?.isUntouched) removeDraft(repo, name);
    return {
      updates: [await sheetUpdate(repo, name, ours, merged.text, theirs.commit)],
      outcome: 'merged',
    };
  }
  const kept = renamed.size > 0 ? await sheetUpdate(repo, name, ours, ourText) : undefined;
  // Text that the user typed is never replaced.
  if (findDraft(repo, name)?.isUntouched !== false) {
    saveDraft(repo, name, merged.text, {
      startedFrom: kept?.to ?? ours.commit,
      merges: theirs.commit,
      isUntouched: true,
    });
  }
  return { updates: kept ? [kept] : [], outcome: 'clash' };
}

/** Merges again if our sheet has changed since a fetch wrote down the clash, and nobody has typed there. */
export async function renewClash(context: Context, name: string, ours: StoredSheet): Promise<void> {
  const { repo } = context;
  const { isUntouched, startedFrom, merges } = findDraft(repo, name) ?? {};
  if (!isUntouched || !merges || startedFrom === ours.commit) return;
  const theirs = await sheetAt(repo, merges);
  if (!theirs) return;
  const common = await mergeBase(repo.git, ours.commit, merges);
  const versions = await readTexts(context, name, common, ours, theirs);
  const { text } = await mergeTexts(context, name, versions);
  saveDraft(repo, name, text, { startedFrom: ours.commit, merges, isUntouched });
}

async function readTexts(
  { repo }: Context,
  name: string,
  common: Oid | null | undefined,
  ours: StoredSheet,
  theirs: StoredSheet,
): Promise<Texts> {
  const textOf = ({ bytes }: StoredSheet): string => decodeText(bytes, `sheet '${name}'`).text;
  const base = common ? await sheetAt(repo, common) : undefined;
  return { base: base ? textOf(base) : '', ours: textOf(ours), theirs: textOf(theirs) };
}

/**
 * The line of a new fixup is an addition even if the base has the same text: two clones can store the
 * very same sheet for different fixups, and a dropped fixup's name may have been given to the next.
 */
function withAddedFixups({ base, ours, theirs }: Texts, added: FixupNames['added']): Texts {
  const refs = [
    ...added.ours.filter((ref) => hasWord(ours, ref) && !hasWord(theirs, ref)),
    ...added.theirs.filter((ref) => hasWord(theirs, ref) && !hasWord(ours, ref)),
  ];
  const lines = base.split(/(?<=\n)/).filter((line) => !refs.some((ref) => hasWord(line, ref)));
  return { base: lines.join(''), ours, theirs };
}

/** Step by step if that works; else line by line, which also marks a clash. */
async function mergeTexts(
  context: Context,
  name: string,
  versions: Texts,
): Promise<{ text: string; clean: boolean }> {
  const parse = (text: string): Promise<Sheet | undefined> =>
    unlessBadInput(() => readSheet(context, name, Buffer.from(text)));
  const [base, ours, theirs] = await Promise.all(
    [versions.base, versions.ours, versions.theirs].map(parse),
  );
  const sides = base && ours && theirs && { base, ours, theirs };
  const byStep = sides && mergeSheets(base, ours, theirs);
  const byLine =
    byStep === undefined
      ? await mergeFile(context.repo, versions, { style: 'diff3', size: 7 })
      : undefined;
  const text = byStep ?? byLine?.content.toString() ?? versions.ours;
  const merged = byStep !== undefined || byLine?.clean ? await parse(text) : undefined;
  if (!merged || !sides) return { text, clean: merged !== undefined };
  if (!overridesTopic(sides, merged) && !(byLine && revivesStep([base, ours, theirs], merged))) {
    for (const problem of overlappingRules(sides)) context.listener.warn(problem);
    return { text, clean: true };
  }
  const whole = `<<<<<<< ours\n${versions.ours}||||||| base\n${versions.base}=======\n${versions.theirs}>>>>>>> theirs\n`;
  return { text: whole, clean: false };
}
