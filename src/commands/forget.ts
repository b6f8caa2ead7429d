// --forget: drops the resolutions that a topic's merge uses, here and in rerere.
import type { Context } from '../context.ts';
import { groupAt } from '../model/group.ts';
import type { Notice } from '../model/report.ts';
import type { Settings } from '../model/settings.ts';
import { withDryBackends } from '../replay/backends/backends.ts';
import { rehearse } from '../replay/engine/rehearsal.ts';
import { planBuild } from '../replay/plan/plan.ts';
import type { Sheet } from '../sheet/syntax.ts';
import { findTopic } from './revs/find-topic.ts';

export async function forget(
  context: Context,
  sheet: Sheet,
  topics: readonly string[],
  settings: Settings,
): Promise<Notice> {
  const build = await planBuild(context, sheet, { ...settings, onFailure: 'skip' });
  const wanted = topics.flatMap((topic) =>
    findTopic(build.steps, topic, settings.prefix, sheet.name),
  );
  const paths = new Set<string>();
  await withDryBackends(context, { ...settings, fresh: true }, async (backends) => {
    const resolver = await backends.resolver();
    const { build: rehearsed, conflicts } = await rehearse(context, build, backends);
    for (const [index, conflict] of conflicts) {
      const { lead } = groupAt(rehearsed.steps, index);
      if (!wanted.some((step) => step === lead || step === rehearsed.steps[index])) continue;
      for (const file of conflict.files) if (await resolver.forget(file)) paths.add(file.path);
      await (await backends.merger()).forgetInRerere(conflict);
    }
    await resolver.save();
  });
  const named = topics.map((topic) => `'${topic}'`).join(', ');
  if (paths.size === 0) return { message: `The merge of ${named} uses no recorded resolution.` };
  return {
    message: `Forgot the resolutions of ${named}; the next rebuild stops there.`,
    details: [...paths],
  };
}
