// --fixups: every fixup that a branch has, whether by a line, a ref or a resolution.
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { readablePatch } from '../../git/diff-tree.ts';
import { pathsOfChange, treesOfChange } from '../../git/partial-change.ts';
import { builtSteps } from '../../model/build.ts';
import type { Command } from '../../model/command.ts';
import type { FixupList, FixupSummary } from '../../model/report.ts';
import { wentIn } from '../../model/result.ts';
import { commitOfCarried } from '../../replay/fixups/carry.ts';
import { fixupsOfSheet, idOfFixup, type SheetFixup } from '../../replay/fixups/of-sheet.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { lastBuild } from '../../store/builds.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { Resolutions } from '../../store/resolutions.ts';
import { onlyOfTopics } from '../revs/only-of-topics.ts';

export async function listFixups(
  context: Context,
  sheet: Sheet,
  asked: Pick<Command, 'topic' | 'patch'>,
): Promise<FixupList> {
  const { repo } = context;
  const last = await lastBuild(repo, sheet.name);
  const built = last ? builtSteps(last).filter(({ result }) => wentIn(result)) : [];
  // On an append-only branch it is part of the commit that was made at the stop.
  const stopTrees = await Promise.all(
    built.flatMap(({ result }) =>
      last?.appends && result.stopped ? treeOf(repo, result.tip) : [],
    ),
  );
  const fixups: FixupSummary[] = [];
  const all = await findFixups(context, sheet, await Fixups.open(repo, sheet.name));
  const wanted = await onlyOfTopics(context, sheet.name, asked.topic, all, ({ topic, partner }) =>
    [topic, partner ?? []].flat(),
  );
  for (const { id, topic, partner, commit, ref, madeOn } of wanted) {
    const used =
      built.some(({ step }) => idOfFixup(step) === id) ||
      stopTrees.includes((await repo.objects.info(`${id}^{tree}`))?.id ?? '');
    const files = await pathsOfChange(repo, commit);
    const { before, after } = await treesOfChange(repo, commit);
    const patch = asked.patch ? await readablePatch(repo.git, before, after) : undefined;
    fixups.push({ topic, partner, commit, used, ref, madeOn, files, patch });
  }
  return { branch: sheet.name, fixups };
}

/** With those that only its resolutions and its last build know of. */
export async function findFixups(
  context: Context,
  sheet: Sheet,
  fixups: Fixups,
): Promise<SheetFixup[]> {
  const { repo } = context;
  const own = (await (await Resolutions.open(repo)).all()).filter(
    (each) => !each.forgotten && each.sheet === sheet.name,
  );
  const carried = [...((await lastBuild(repo, sheet.name))?.results ?? []), ...own]
    .flatMap((each) => each.fixups ?? [])
    .map(async (fixup) => ({ ...fixup, commit: await commitOfCarried(repo, fixup) }));
  const known = await Promise.all(carried);
  return fixupsOfSheet(sheet, fixups, (await outlineSheet(context, sheet)).steps, known);
}
