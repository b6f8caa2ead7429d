// --prune: removes the topics that have landed in the base.
import type { Context } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import type { Notice } from '../../model/report.ts';
import type { Settings } from '../../model/settings.ts';
import { isMerge, labelOf } from '../../model/step.ts';
import type { Topic } from '../../model/topic.ts';
import type { Naming } from '../../replay/plan/find-rev.ts';
import { onceHad, remoteCopyOf } from '../../replay/publish/rollback.ts';
import { removeEntries } from '../../sheet/edit.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { count } from '../../wording.ts';
import { readLines } from '../status/lines.ts';

export async function prune(
  context: Context,
  sheet: Sheet,
  settings: Settings,
): Promise<{ sheet: Sheet; notice: Notice }> {
  const { outline, lines } = await readLines(context, sheet, settings);
  const landed: { line: number; text: string }[] = [];
  for (const { step, topic } of lines) {
    if (!isMerge(step) || topic?.state !== 'merged' || step.hasNoSheetLine) continue;
    const doubt = await doubtAbout(
      context.repo,
      step.topic,
      outline.base?.commit ?? null,
      settings,
    );
    if (doubt) context.listener.warn({ message: `'${labelOf(step)}' is not pruned: ${doubt}` });
    else {
      const how = topic.landedBy === 'merge' ? '' : ` (landed by ${topic.landedBy ?? ''})`;
      landed.push({ line: step.line, text: labelOf(step) + how });
    }
  }
  return {
    sheet: removeEntries(sheet, (entry) => landed.some(({ line }) => line === entry.line)),
    notice: {
      message:
        landed.length > 0
          ? `Pruned ${count(landed.length, 'landed topic')}:`
          : 'No topic has landed in the base.',
      details: landed.map(({ text }) => text),
    },
  };
}

/** Why what has landed may not be what the line means in another clone. */
async function doubtAbout(
  repo: Repository,
  topic: Topic,
  base: Oid | null,
  naming: Naming,
): Promise<string | undefined> {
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
