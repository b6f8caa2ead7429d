// --prune: removes the topics that have landed in the base.
import type { Context } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import type { Notice } from '../../model/report.ts';
import type { Settings } from '../../model/settings.ts';
import { describeRequest } from '../../model/source.ts';
import { isMerge, isPinned, labelOf, type MergeStep } from '../../model/step.ts';
import type { Topic } from '../../model/topic.ts';
import { withDryBackends } from '../../replay/backends/backends.ts';
import type { Naming } from '../../replay/plan/find-rev.ts';
import { onceHad, remoteCopyOf } from '../../replay/publish/rollback.ts';
import { type Sheet, sheetLine } from '../../sheet/syntax.ts';
import type { Fixups } from '../../store/fixups.ts';
import { count, quote } from '../../wording.ts';
import { FixupPruner } from '../fixups/prune-fixups.ts';
import { readLines } from '../status/lines.ts';

export async function prune(
  context: Context,
  sheet: Sheet,
  fixups: Fixups,
  settings: Settings,
): Promise<{ sheet: Sheet; notice: Notice }> {
  const {
    outline: { steps },
    home: base,
    lines,
  } = await readLines(context, sheet, settings, 0);
  const nothing = { sheet, notice: { message: 'No topic has landed in the base.', details: [] } };
  if (!base?.commit) return nothing;
  const plan = { branch: sheet.name, base: { ...base, commit: base.commit }, steps };

  return withDryBackends(
    context,
    settings,
    { branch: sheet.name, sheet: sheet.name },
    async (backends) => {
      const pruner = new FixupPruner(context, backends, fixups, plan);
      const landed = new Map<MergeStep, string>();
      for (const { step, topic } of lines) {
        if (!isMerge(step) || step.hasNoSheetLine) continue;
        if (topic?.state !== 'merged') {
          warnIfClosed(context, step, base);
          continue;
        }
        const doubt =
          (await doubtAbout(context.repo, step.topic, base.commit, settings)) ??
          pruner.obstacleTo(step);
        const how = topic.landedBy === 'merge' ? '' : ` (landed by ${topic.landedBy ?? ''})`;
        if (doubt) context.listener.warn({ message: `'${labelOf(step)}' is not pruned: ${doubt}` });
        else landed.set(step, labelOf(step) + how);
      }
      if (landed.size === 0) return nothing;
      return {
        sheet: await pruner.prune(sheet, [...landed.keys()]),
        notice: {
          message: `Pruned ${count(landed.size, 'landed topic')}:`,
          details: [...landed.values(), ...pruner.moves],
        },
      };
    },
  );
}

function warnIfClosed({ listener }: Context, step: MergeStep, base: Topic): void {
  const { topic, sheet, line } = step;
  const request = topic.from?.request;
  if (!request?.state || request.state === 'open') return;
  listener.warn({
    message: isPinned(step)
      ? `'${topic.rev}' was ${request.state}, but its pinned version has not landed in '${base.localRev}', so it stays`
      : `'${topic.rev}' was ${request.state} without landing in '${base.localRev}', so it stays`,
    at: sheetLine(sheet, line),
    details: [describeRequest(request)],
    hints: [`to drop it, run: git reintegrate --remove=${quote(topic.rev)} ${quote(sheet)}`],
  });
}

/** Why what has landed may not be what the line means in another clone. */
async function doubtAbout(
  repo: Repository,
  topic: Topic,
  base: Oid | null,
  naming: Naming,
): Promise<string | undefined> {
  if (topic.unpinned && topic.unpinned !== topic.commit) {
    return 'it is pinned, and its branch has moved on';
  }
  if (topic.shadowsBranch) return 'what has landed is not the branch of that name';
  const theirs = await remoteCopyOf(repo, topic, naming);
  if (!theirs || !topic.commit || !base || theirs.commit === topic.commit) return undefined;
  const unlanded = await commitGraph(repo.git, {
    from: [theirs.commit],
    not: [base, topic.commit],
  });
  if (unlanded.size === 0 || (await onceHad(repo, theirs.name, theirs.commit))) return undefined;
  return `'${theirs.copy}' has ${count(unlanded.size, 'commit')} that your branch lacks`;
}
