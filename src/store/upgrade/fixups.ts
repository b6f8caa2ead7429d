// Release 1.0 kept no ledger of fixups, and did not tie a stop's fixup to its resolutions.
import { isAncestor } from '../../git/merge-base.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { type Build, builtGroups } from '../../model/build.ts';
import { describeStep, nameOf } from '../../model/step.ts';
import type { Problem } from '../../problem.ts';
import { stopSubject } from '../fixups/facts.ts';
import { Fixups, type RecordedFixup } from '../fixups/fixups.ts';
import { copyRef } from '../remote-copies.ts';
import { listSheets, sheetRef } from '../sheets.ts';

/** Starts an empty ledger. That release took every fixup that it fetched, so one that we lack was deleted. */
export async function enterFormerRefs(
  repo: Repository,
  fixups: Fixups,
  remote: string,
): Promise<void> {
  if (fixups.ledger.entries.size > 0) return;
  const theirs = await Fixups.open(repo, fixups.sheet, remote);
  const [ours, copy] = await Promise.all([
    readRef(repo, sheetRef(fixups.sheet)),
    readRef(repo, copyRef(remote, sheetRef(fixups.sheet))),
  ]);
  // A fetch that was cut short has not come as far as this sheet.
  const isFetched = ours && copy && (await isAncestor(repo.git, copy, ours));
  if (theirs.ledger.entries.size > 0 || !isFetched) return;
  for (const { ref, commit } of theirs.all) fixups.ledger.change(commit, { ref });
}

/** The topic's fixups that were made at a stop. Where no resolution names one, only its subject tells. */
export function madeAtStops(fixups: Fixups, topic: string): RecordedFixup[] {
  return fixups.of(topic).filter(({ subject }) => subject.startsWith(stopSubject));
}

/** A warning for each such fixup of another sheet, whose resolution this build has replayed without it. */
export async function untiedFixups(repo: Repository, build: Build): Promise<Problem[]> {
  const resolved = builtGroups(build).filter(
    ({ result, fixups }) => fixups.length === 0 && result.replays?.some(({ branch }) => !branch),
  );
  const problems: Problem[] = [];
  for (const sheet of resolved.length > 0 ? await listSheets(repo) : []) {
    if (sheet === build.sheet) continue;
    const theirs = await Fixups.open(repo, sheet);
    for (const { lead } of resolved) {
      for (const { ref } of madeAtStops(theirs, nameOf(lead, 'id')).filter(
        ({ needsNoLine }) => !needsNoLine,
      )) {
        problems.push({
          message: `'${describeStep(lead)}' is resolved as recorded, but without the fixup that it has in '${sheet}'`,
          hints: [`if it needs that here too, add 'fixup ${ref}' below it`],
        });
      }
    }
  }
  return problems;
}
