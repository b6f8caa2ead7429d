// --drop-fixup: a topic's fixups go, here and, after a push, in every clone.
import type { Context } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid } from '../../model/objects.ts';
import type { Notice } from '../../model/report.ts';
import { nameOf } from '../../model/step.ts';
import { isNamed } from '../../model/topic.ts';
import { advice, Fatal, fatal } from '../../problem.ts';
import { isParked, type SheetFixup } from '../../replay/fixups/of-sheet.ts';
import { lineOfStep } from '../../replay/instructions/entry-keys.ts';
import { removeEntries } from '../../sheet/edit.ts';
import type { Entry } from '../../sheet/syntax.ts';
import type { Fixups } from '../../store/fixups/fixups.ts';
import { count, didYouMean, shortId } from '../../wording.ts';
import type { EditedSheet } from './edited-sheets.ts';
import { findFixups } from './list-fixups.ts';
import { sheetsNaming } from './save-fixups.ts';

export async function dropFixups(
  context: Context,
  edited: EditedSheet,
  topics: readonly string[],
): Promise<Notice> {
  const { repo, listener, settings } = context;
  const { sheet, fixups } = edited;
  const all = await findFixups(context, sheet, fixups);
  const doomed = new Set<SheetFixup>();
  for (const typed of topics) {
    const isIt = (name: string | undefined): boolean =>
      name !== undefined && isNamed(name, typed, settings.prefix);
    const named = all.filter(
      ({ topic, id, ref }) => isIt(topic) || isIt(fixups.holding(id)?.topic) || typed === ref,
    );
    const own = named.filter(
      ({ step }) => !step || step.sheet === sheet.name || fixups.at(nameOf(step, 'rev')),
    );
    const hints = named.flatMap((each) =>
      own.includes(each)
        ? []
        : advice`run: ${{ dropFixup: [typed], name: each.step?.sheet ?? '' }}`,
    );
    const included = {
      message: `'${typed}' has a fixup in an included sheet, which only that sheet can drop`,
      hints,
    };
    if (own.length === 0) {
      throw hints.length > 0 ? new Fatal(included) : noFixup(sheet.name, typed, all);
    }
    if (hints.length > 0) listener.warn(included);
    for (const each of own) doomed.add(each);
  }

  for (const { id } of doomed) {
    await refuseIfShared(repo, fixups, id);
    fixups.retire(id, 'dropped');
  }
  const lines = [...doomed].map(({ step }) => step && lineOfStep(sheet, step));
  const isParkedLine = (entry: Entry): boolean =>
    entry.body.trim() === '' &&
    [...doomed].some(
      ({ ref }) => ref && fixups.lostAt(ref) && isParked({ ...sheet, entries: [entry] }, { ref }),
    );
  const left = removeEntries(sheet, (entry) => lines.includes(entry));
  await edited.set({ ...left, entries: left.entries.filter((entry) => !isParkedLine(entry)) });
  return {
    message: `Dropped ${count(doomed.size, 'fixup')} of ${sheet.name}:`,
    details: [...doomed].map(({ topic, commit }) => `${topic} (was ${shortId(commit)})`),
  };
}

async function refuseIfShared(repo: Repository, fixups: Fixups, commit: Oid): Promise<void> {
  const ref = fixups.holding(commit)?.ref;
  const [other] = ref ? await sheetsNaming(repo, ref, fixups.sheet) : [];
  if (!ref || other === undefined) return;
  throw fatal(
    `sheet '${other}' uses ${ref} too, so nothing was dropped`,
    advice`run '${{ edit: true, name: other }}', and remove that line or write ${shortId(commit)} in place of the ref`,
  );
}

function noFixup(sheet: string, typed: string, all: readonly SheetFixup[]): Fatal {
  return fatal(
    `'${sheet}' has no fixup of '${typed}'`,
    ...didYouMean(
      typed,
      all.map(({ topic }) => topic),
    ),
    advice`'${{ fixups: true, name: sheet }}' lists its fixups`,
  );
}
