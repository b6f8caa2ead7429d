// A build that has gone on without some of its steps may lack too much to be published.

import type { Context } from '../../context.ts';
import {
  absentSteps,
  type Build,
  builtMerges,
  type BuiltStep,
  builtSteps,
} from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import { foreseenStops } from '../../model/run.ts';
import type { Settings } from '../../model/settings.ts';
import { describeStep, isMerge, labelOf } from '../../model/step.ts';
import type { Problem } from '../../problem.ts';
import { lastBuild } from '../../store/builds.ts';
import { count } from '../../wording.ts';
import { lineBringing } from '../instructions/entry-keys.ts';
import { patternBrings } from '../instructions/merge.ts';
import { isTopicLine, readTopicLine } from '../instructions/topic-line.ts';
import { readHome } from '../landing/default-branch.ts';
import { Holdings } from '../landing/holdings.ts';
import { peekAtSheet } from '../plan/read-sheet.ts';

export async function shortfallOf(context: Context, build: Build): Promise<Problem | undefined> {
  return missingPart(context.settings, build) ?? (await tooFewTopics(context, build));
}

/** --graduate and --revert do all or nothing. */
function missingPart(
  { graduates, isPartial, onFailure }: Settings,
  build: Build,
): Problem | undefined {
  const absent = absentSteps(build).filter(({ step }) =>
    graduates ? isMerge(step) && graduates.includes(step.topic.id) : isPartial,
  );
  if (absent.length === 0) return undefined;
  const mayResolve =
    onFailure !== 'stop' && absent.some(({ result }) => result.reason?.kind === 'conflict');
  return {
    message: `${graduates ? '--graduate' : '--revert'} does all or nothing, and '${build.branch}' would lack ${count(absent.length, 'step')}`,
    details: absent.map(({ step }) => describeStep(step)),
    hints: [
      'no branch has moved',
      ...(mayResolve ? ['to resolve the conflict, run it again with --on-failure=stop'] : []),
    ],
  };
}

/** --at-least. A topic that has landed, or is held at an earlier version, counts as in. The default branch is no topic. */
async function tooFewTopics(context: Context, build: Build): Promise<Problem | undefined> {
  const { atLeast, dryRun, isPartial } = context.settings;
  // Where a dry run has found a stop, it cannot know what the user would make of it.
  if (atLeast === undefined || isPartial || (dryRun && foreseenStops(build).length > 0)) {
    return undefined;
  }
  const home = await readHome(context);
  const merges = builtSteps(build).filter(
    ({ step }) => isMerge(step) && step.origin !== 'prelude' && !home.is(step.topic.id),
  );
  const sizeOf = (steps: readonly BuiltStep[]): number =>
    new Set(steps.map(({ step }) => identityOf(step))).size;
  const gone = await vanishedTopics(context, build);
  const [all, have] = [sizeOf([...merges, ...gone]), sizeOf(merges.filter(({ commit }) => commit))];
  const least = atLeast.endsWith('%')
    ? Math.ceil((all * parseInt(atLeast)) / 100)
    : Number(atLeast);
  if (have >= least) return undefined;
  return {
    message: `'${build.branch}' would have ${have} of its ${count(all, 'topic')}, and needs at least ${least}`,
    details: [...merges.filter(({ commit }) => !commit), ...gone].map(
      ({ step }) => `it lacks '${labelOf(step)}'`,
    ),
    hints: ['no branch has moved', 'to build it all the same, add --at-least=0'],
  };
}

/** The topics of the last build that have not landed, and that a pattern or a query no longer finds. */
async function vanishedTopics(context: Context, build: Build): Promise<BuiltStep[]> {
  const onlyGrows = build.appends && !context.settings.rewinds;
  const last = onlyGrows ? undefined : await lastBuild(context.repo, build.branch);
  const root = last && (await peekAtSheet(context, build.sheet));
  if (!root) return [];
  const holdings = new Holdings(context, build.base.commit);
  const wanted = new Set(build.steps.map(identityOf));
  const gone: BuiltStep[] = [];
  for (const built of builtMerges(last).filter(
    ({ step }) => !wanted.has(identityOf(step)) && lineBringing(root, step),
  )) {
    const { sheet, topic } = built.step;
    const { entries = [] } = (await peekAtSheet(context, sheet)) ?? {};
    const isAsked = entries.some(
      (entry) => isTopicLine(entry) && patternBrings(readTopicLine(entry), topic.rev),
    );

    if (isAsked && !(await holdings.hasLanded(topic, built.commit))) gone.push(built);
  }
  return gone;
}
