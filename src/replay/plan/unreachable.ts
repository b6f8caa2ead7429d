import type { Context } from '../../context.ts';
import { type Build, withSetback } from '../../model/build.ts';
import type { Settings } from '../../model/settings.ts';
import { keyOfRemote } from '../../model/source.ts';
import { type BaseLine, isMerge, isPinned, isTopicStep } from '../../model/step.ts';
import { shortRef, type Topic } from '../../model/topic.ts';
import { Fatal } from '../../problem.ts';
import { sheetLine } from '../../sheet/syntax.ts';
import { lastBuiltVersion } from '../../store/last-built.ts';

// What a fetch could not get is never built as if it were current.

export function refuseUnreachableBase(base: BaseLine | undefined, settings: Settings): void {
  if (!base || !isUnreachable(base.topic, settings)) return;
  throw new Fatal({
    message: `the base '${base.topic.localRev}' could not be fetched, so nothing was built`,
    at: sheetLine(base.sheet, base.line),
    hints: ['try again or, to build on what was fetched before, leave out --fetch'],
  });
}

/** Each such topic is held at its last built version, or else left out. */
export async function holdUnreachable(context: Context, planned: Build): Promise<Build> {
  const { settings } = context;
  let build = planned;
  for (const step of planned.steps.filter(isTopicStep)) {
    const { commit } = step.topic;
    if (!isUnreachable(step.topic, settings) || (isPinned(step) && commit)) continue;
    const held = isMerge(step)
      ? await lastBuiltVersion(context, planned, step)
      : commit
        ? { commit, since: Math.floor(Date.now() / 1000) }
        : undefined;
    build = withSetback(build, step, { reason: { kind: 'unreachable' }, held });
  }
  return build;
}

function isUnreachable({ from, localRev }: Topic, { unreachable = [] }: Settings): boolean {
  return unreachable.some((key) =>
    from ? key === from.key : keyOfRemote(shortRef(localRev)).startsWith(`${key}/`),
  );
}
