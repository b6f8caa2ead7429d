// --fixups: every fixup that a branch has, whether by a line, a ref or a resolution.
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { treesOfChange } from '../../git/partial-change.ts';
import type { Repository } from '../../git/repository.ts';
import { builtSteps } from '../../model/build.ts';
import { groupsOf } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import type { FixupList, FixupSummary } from '../../model/report.ts';
import { wentIn } from '../../model/result.ts';
import { isCarried, nameOf, pairOf, type Step, topicOf } from '../../model/step.ts';
import { commitOfCarried } from '../../replay/fixups/carry.ts';
import { fixupName } from '../../replay/instructions/recorded-fixups.ts';
import type { Naming } from '../../replay/plan/find-rev.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { lastBuild } from '../../store/builds.ts';
import { Fixups } from '../../store/fixups.ts';
import { Resolutions } from '../../store/resolutions.ts';

/** A fixup, and where it is written down. */
export interface FoundFixup extends Omit<FixupSummary, 'files'> {
  /** What the ledger and the resolutions know it by. */
  readonly id: Oid;
  /** Its step in the sheet's outline, if it has one. */
  readonly step?: Step;
}

export async function listFixups(
  context: Context,
  sheet: Sheet,
  naming: Naming,
): Promise<FixupList> {
  const { repo } = context;
  const { steps } = await outlineSheet(context, sheet, naming);
  const fixups: FixupSummary[] = [];
  for (const { topic, partner, commit, used, ref, madeOn } of await findFixups(
    repo,
    await Fixups.open(repo, sheet.name),
    steps,
  )) {
    const { before, after } = await treesOfChange(repo, commit);
    fixups.push({
      topic,
      partner,
      commit,
      used,
      ref,
      madeOn,
      files: await differingPaths(repo.git, before, after),
    });
  }
  return { branch: sheet.name, fixups };
}

/** `steps` are the sheet's. They come first, then the other refs, then what only resolutions hold. */
export async function findFixups(
  repo: Repository,
  fixups: Fixups,
  steps: readonly Step[],
): Promise<FoundFixup[]> {
  const last = await lastBuild(repo, fixups.sheet);
  const built = last ? builtSteps(last) : [];
  const idOf = (step: Step): Oid | null | undefined =>
    isCarried(step) ? nameOf(step, 'rev') : topicOf(step)?.commit;
  const usedIds = new Set(built.flatMap(({ step, result }) => (wentIn(result) ? idOf(step) : [])));

  const found: Omit<FoundFixup, 'used'>[] = ofSteps(fixups, steps);
  const isNew = (id: Oid): boolean =>
    fixups.stateOf(id) !== 'dropped' && !found.some((each) => each.id === id);
  for (const { ref, commit, topic, partner } of fixups.all) {
    if (isNew(commit)) found.push({ id: commit, commit, topic, partner: partner?.id, ref });
  }
  const own = (await (await Resolutions.open(repo)).all()).filter(
    (each) => !each.forgotten && each.sheet === fixups.sheet,
  );
  for (const fixup of [...built.map(({ result }) => result), ...own].flatMap(
    (each) => each.fixups ?? [],
  )) {
    const { id, topic, branch: madeOn } = fixup;
    if (isNew(id)) found.push({ id, commit: await commitOfCarried(repo, fixup), topic, madeOn });
  }

  // On an append-only branch it is part of the commit that was made at the stop.
  const stopTrees = await Promise.all(
    built.flatMap(({ result }) =>
      last?.appends && result.stopped ? treeOf(repo, result.tip) : [],
    ),
  );
  const isInStop = async (id: Oid): Promise<boolean> =>
    stopTrees.includes((await repo.objects.info(`${id}^{tree}`))?.id ?? '');
  return Promise.all(
    found.map(async (each) => ({
      ...each,
      used: usedIds.has(each.id) || (await isInStop(each.id)),
    })),
  );
}

function ofSteps(fixups: Fixups, steps: readonly Step[]): Omit<FoundFixup, 'used'>[] {
  return groupsOf(steps).flatMap(({ lead, fixups: below }) =>
    [lead, ...below].flatMap((step) => {
      const { commit, rev = '' } = topicOf(step) ?? {};
      const [recorded, pair] = [fixups.at(rev), pairOf(step)];
      if (!commit || (step.kind !== 'fixup' && !recorded)) return [];
      const isNamedByRef = recorded && (recorded.isStated || step === lead);
      const topic = pair?.owner || (isNamedByRef ? recorded.topic : fixupName(lead));
      return {
        id: commit,
        commit,
        topic,
        partner: pair?.partner,
        ref: rev.startsWith('refs/') ? rev : undefined,
        step,
      };
    }),
  );
}
