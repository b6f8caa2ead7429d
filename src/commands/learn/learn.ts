// --learn: replays the branch's history as a rebuild would, and records whatever it takes to arrive
// at the trees that were published: resolutions first, and a fixup for the rest.
import { type Context, withSettings } from '../../context.ts';
import { mergeBase } from '../../git/merge-base.ts';
import { requireBranchTip } from '../../git/remote.ts';
import type { Notice } from '../../model/report.ts';
import { topicOf } from '../../model/step.ts';
import { Backends } from '../../replay/backends/backends.ts';
import { placeFixups } from '../../replay/fixups/placement.ts';
import { requireFound } from '../../replay/plan/missing.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { alignHistory } from '../../replay/reuse/alignment.ts';
import { count } from '../../wording.ts';
import { FixupAdder } from '../fixups/add-fixups.ts';
import type { EditedSheet } from '../fixups/edited-sheets.ts';
import { learnAppendOnly } from './append-only.ts';
import { HistoryReplay } from './history-replay.ts';
import { ResolutionLearner } from './resolution-learner.ts';

/** The resolutions are stored here. */
export async function learn(context: Context, edited: EditedSheet): Promise<Notice> {
  const { repo, settings } = context;
  const { sheet } = edited;
  const branch = sheet.name;
  const tip = await requireBranchTip(repo, branch, settings.remote);
  const { baseLine, steps, rules } = await outlineSheet(context, sheet);
  await requireFound(repo, [baseLine]);
  const base = baseLine?.topic.commit ?? undefined;
  const moves = await alignHistory(repo, tip, base, steps);

  const fixups = new FixupAdder(repo, edited);
  const backends = new Backends(withSettings(context, { dryRun: true, autocontinue: false }), {
    branch,
    sheet: branch,
    rules,
    commands: 'leave',
  });
  const listed = new Set(steps.flatMap((step) => topicOf(step)?.commit ?? []));
  const learner = new ResolutionLearner(backends, listed);
  try {
    if (baseLine && base) {
      const start = { ...baseLine.topic, commit: (await mergeBase(repo.git, base, tip)) ?? base };
      const plan = await placeFixups(context, backends, { branch, base: start, steps });
      await new HistoryReplay(context, { backends, learner, fixups }, plan, moves).run();
    } else {
      const tools = { backends, learner, fixups };
      await learnAppendOnly(context, tools, { branch, tip, steps }, moves);
    }
    await (await backends.resolver()).stored.store.save();
  } finally {
    await backends.close();
  }
  const [paths, lines] = [[...learner.learned.values()], fixups.added];
  if (paths.length + lines.length === 0) return { message: 'There is nothing new to learn.' };
  return {
    message: `Learned ${count(paths.length, 'resolution')} and ${count(lines.length, 'fixup')}.`,
    details: [...new Set(paths), ...lines],
  };
}
