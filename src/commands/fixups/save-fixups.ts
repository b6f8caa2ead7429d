// Stores what became of a sheet's fixups, together with the sheet.
import type { Context } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import type { RefUpdate } from '../../model/objects.ts';
import { advice } from '../../problem.ts';
import { detachFixups } from '../../replay/fixups/detach.ts';
import { hasWord } from '../../sheet/print.ts';
import { type Entry, firstArgument } from '../../sheet/syntax.ts';
import { fixupRefs, type Fixups } from '../../store/fixups/fixups.ts';
import { collide } from '../../store/fixups/names.ts';
import { keepCommits } from '../../store/kept.ts';
import { moveRefs } from '../../store/own-refs.ts';
import { findSheet, listSheets } from '../../store/sheets.ts';

export function namesRecordedFixup(entry: Entry): boolean {
  return ['fixup', 'pick'].includes(entry.keyword) && firstArgument(entry).startsWith(fixupRefs);
}

/** `others` are made in the same transaction. A commit whose ref goes stays reachable. */
export async function saveFixups(
  { repo, listener }: Context,
  fixups: Fixups,
  others: readonly RefUpdate[],
  reason: string,
): Promise<void> {
  const updates = await fixups.updates();
  const losing = updates.flatMap(({ ref, from }) => (ref.startsWith(fixupRefs) && from) || []);
  const leaving = [...losing, ...fixups.givenUp.keys()].filter((id) => !fixups.holding(id));
  await keepCommits(repo, leaving, `reintegrate: former fixups of ${fixups.sheet}`);

  await moveRefs(repo, [...(await makeWay(repo, fixups, updates, reason)), ...others], reason);
  for (const branch of await detachFixups(repo, fixups.sheet, fixups.givenUp)) {
    listener.note({
      message: `'${branch}' keeps its own copy of that fixup`,
      hints: [advice`'${{ fixups: true, name: branch }}' shows it`],
    });
  }
}

/** Git cannot delete `ui` and create `ui/v2` at once, so the first steps aside. Returns what is left to do. */
async function makeWay(
  repo: Repository,
  fixups: Fixups,
  updates: readonly RefUpdate[],
  reason: string,
): Promise<RefUpdate[]> {
  const created = updates.filter(({ from }) => from === null);
  const blocking = updates.filter(
    ({ ref, to }) => to === null && created.some((other) => collide(ref, other.ref)),
  );
  const aside = blocking.map(({ from }, index) => ({
    ref: `${fixups.prefix}moving-${from ?? ''}+${index}`,
    from,
    to: null,
  }));
  await moveRefs(
    repo,
    [...blocking, ...aside.map(({ ref, from }) => ({ ref, from: null, to: from }))],
    reason,
  );
  return [...updates.filter((update) => !blocking.includes(update)), ...aside];
}

/** The other sheets that have a line for this ref. */
export async function sheetsNaming(
  repo: Repository,
  ref: string,
  except: string,
): Promise<string[]> {
  return [...(await otherSheets(repo, except))].flatMap(([name, text]) =>
    hasWord(text, ref) ? name : [],
  );
}

/** Their texts, by name. */
export async function otherSheets(repo: Repository, except: string): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  for (const name of (await listSheets(repo)).filter((each) => each !== except)) {
    texts.set(name, (await findSheet(repo, name))?.bytes.toString() ?? '');
  }
  return texts;
}
