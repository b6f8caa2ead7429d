// Which fixups a sheet has, and why each applies or not.
import type { StopFixup } from '../../model/conflict.ts';
import { groupsOf } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import type { FixupSummary } from '../../model/report.ts';
import { nameOf, pairOf, type Step, topicOf } from '../../model/step.ts';
import type { Suggestion } from '../../problem.ts';
import { hasWord } from '../../sheet/print.ts';
import { firstArgument, type Sheet } from '../../sheet/syntax.ts';
import { fixupRefs, type Fixups, type RecordedFixup } from '../../store/fixups/fixups.ts';
import { isExcepted } from '../instructions/merge.ts';
import { parkedTopic } from '../instructions/parked.ts';
import { fixupName } from '../instructions/recorded-fixups.ts';
import { isTopicLine, mergeOptionsIn } from '../instructions/topic-line.ts';

export interface SheetFixup extends Omit<FixupSummary, 'files' | 'used'> {
  /** What the ledger and the resolutions know it by. */
  readonly id: Oid;
  /**
   * `planned`: a step applies it, with a line or without. `set-aside`: it or its topic is parked.
   * `unused`: it has a ref, and nothing asks for it. `carried`: it goes where a resolution does.
   */
  readonly standing: 'planned' | 'set-aside' | 'unused' | 'carried';
  readonly step?: Step;
}

/** `steps` are the sheet's, or a build's. Their fixups come first, then the other refs, then the rest of `carried`. */
export function fixupsOfSheet(
  sheet: Sheet,
  fixups: Fixups,
  steps: readonly Step[],
  carried: readonly (StopFixup & { commit: Oid })[] = [],
): SheetFixup[] {
  const found = groupsOf(steps).flatMap(({ lead, fixups: below }) =>
    [lead, ...below].flatMap((step): SheetFixup[] => {
      const { commit, rev = '' } = topicOf(step) ?? {};
      const [recorded, pair] = [fixups.at(rev), pairOf(step)];
      if (!commit || (step.kind !== 'fixup' && !recorded)) return [];
      const topic =
        pair?.owner ||
        (recorded && (recorded.isStated || step === lead) ? recorded.topic : fixupName(lead));
      const ref = rev.startsWith('refs/') ? rev : undefined;
      return [
        {
          id: idOfFixup(step) ?? commit,
          commit,
          topic,
          partner: pair?.partner,
          ref,
          step,
          standing: 'planned',
        },
      ];
    }),
  );
  const isNew = (id: Oid): boolean =>
    fixups.stateOf(id) !== 'dropped' && !found.some((each) => each.id === id);
  for (const fixup of fixups.all) {
    const { ref, commit, topic, partner } = fixup;
    const standing = steps.some((step) => idOfFixup(step) === commit)
      ? 'planned'
      : isParked(sheet, fixup) || isSetAside(sheet, topic)
        ? 'set-aside'
        : 'unused';
    if (isNew(commit)) {
      found.push({ id: commit, commit, topic, partner: partner?.id, ref, standing });
    }
  }
  for (const { id, commit, topic, branch: madeOn } of carried) {
    if (isNew(id)) found.push({ id, commit, topic, madeOn, standing: 'carried' });
  }
  return found;
}

/** The `id` of the fixup that the step applies, if it applies one. A carried one runs as another commit. */
export function idOfFixup(step: Step): Oid | undefined {
  return step.origin === 'carried' ? nameOf(step, 'rev') : (topicOf(step)?.commit ?? undefined);
}

/** The command that drops it. Its step may stand in an included sheet, though the branch has its ref. */
export function droppingCommand(step: Step, branch: string): Suggestion {
  const rev = nameOf(step, 'rev');
  return { dropFixup: [rev], name: rev.startsWith(`${fixupRefs}${branch}/`) ? branch : step.sheet };
}

export function isParked({ entries }: Sheet, { ref }: Pick<RecordedFixup, 'ref'>): boolean {
  return entries.some((entry) => entry.keyword === '.' && hasWord(firstArgument(entry), ref));
}

/** Whether the topic is parked, or kept out of a pattern. */
function isSetAside({ entries }: Sheet, topic: string): boolean {
  return entries.some((entry) =>
    isTopicLine(entry)
      ? isExcepted(topic, mergeOptionsIn(entry).except)
      : parkedTopic(entry) === topic,
  );
}
