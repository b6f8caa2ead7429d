// --forget: drops the resolutions that a topic's merge uses, here and in rerere.
import { groupStart } from '../replay/core/groups.ts';
import type { Context } from '../replay/core/listener.ts';
import { planBuild } from '../replay/plan/plan.ts';
import { conflictsOf } from '../replay/run/rehearsal.ts';
import { Sides } from '../replay/run/sides.ts';
import type { Sheet } from '../sheet/syntax.ts';
import type { Settings } from '../store/checkpoint.ts';
import { findTopic } from './history/find-topic.ts';
import type { Notice } from './notice.ts';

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
  const sides = new Sides(context, {
    ...settings,
    dryRun: true,
    autocontinue: true,
  });
  const paths = new Set<string>();
  try {
    const resolver = await sides.resolver();
    for (const [index, conflict] of await conflictsOf(context, build, sides)) {
      if (
        !wanted.some(
          (step) =>
            step === build.steps[index] || step === build.steps[groupStart(build.steps, index)],
        )
      ) {
        continue;
      }
      for (const file of conflict.files) if (await resolver.forget(file)) paths.add(file.path);
      await (await sides.merger()).forgetInRerere(conflict);
    }
    await resolver.save();
  } finally {
    await sides.close();
  }
  const named = topics.map((topic) => `'${topic}'`).join(', ');
  if (paths.size === 0) return { message: `The merge of ${named} uses no recorded resolution.` };
  return {
    message: `Forgot the resolutions of ${named}; the next rebuild stops there.`,
    details: [...paths],
  };
}
