// --status --since: what has become of each topic since some build.
import type { Context } from '../../context.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import { builtSteps } from '../../model/build.ts';
import type { BuildRecord } from '../../model/record.ts';
import { type News, stalledAfterDays, type Status, type StatusLine } from '../../model/status.ts';
import { isMerge, type MergeStep } from '../../model/step.ts';
import { branchNameOf, withPrefix } from '../../model/topic.ts';
import { newestOnLine } from '../../replay/landing/default-branch.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { branchTipsOf } from '../../replay/landing/versions.ts';
import { standingBuilds } from '../../store/builds.ts';
import { readPosition } from '../../store/position.ts';
import { hasSheet } from '../../store/sheets.ts';
import { withHolders } from './also-in.ts';

/** `start` is undefined if all builds are to count as later. */
export async function withNews<Each extends Status>(
  context: Context,
  status: Each,
  start: BuildRecord | undefined,
): Promise<Each> {
  const { repo } = context;
  const { branch, home } = status;
  // A branch that is merged in whole is no topic that cooks.
  const isTopic = async ({ topic }: MergeStep): Promise<boolean> =>
    topic.id !== home?.id && !(await hasSheet(repo, branchNameOf(topic)));
  const before = topicsOf(start);
  // A topic may have come and gone since.
  const left = new Map<string, MergeStep>();
  const note = async (topics: Map<string, MergeStep>): Promise<void> => {
    for (const [id, step] of topics) if (!left.has(id) && (await isTopic(step))) left.set(id, step);
  };
  const hadCommits = new Set<string>();
  for await (const build of standingBuilds(repo, branch)) {
    if (start && build.order <= start.order) break;
    await note(topicsOf(build));
    for (const { step, result } of builtSteps(build)) {
      if (isMerge(step) && result.outcome !== 'contained') hadCommits.add(step.topic.id);
    }
  }
  await note(before);

  const homeThen =
    start && (status.base ? start.base.commit : before.get(home?.id ?? '')?.topic.commit);
  const then = homeThen ? new Holdings(context, homeThen) : undefined;
  const isOldNews = async ({ step, topic }: StatusLine): Promise<boolean> =>
    topic?.state === 'merged' && isMerge(step) && (await then?.hasLanded(step.topic)) === true;
  // A branch that has only been started is in the base too.
  const neverHadCommits = async (line: StatusLine, { topic }: MergeStep): Promise<boolean> =>
    line.topic?.landedBy === 'merge' &&
    !before.has(topic.id) &&
    !hadCommits.has(topic.id) &&
    (await newestOnLine(repo.git, home?.commit ?? '', topic.commit ?? '')) === topic.commit;
  const lines: StatusLine[] = [];
  for (const line of status.lines) {
    const { step } = line;
    const hasNews = isMerge(step) && (await isTopic(step)) && !(await isOldNews(line));
    const news = hasNews ? newsOf(line, step, before.get(step.topic.id)) : undefined;
    const isEmpty = news === 'graduated' && isMerge(step) && (await neverHadCommits(line, step));
    lines.push(news ? { ...line, news: isEmpty ? 'new' : news } : line);
  }

  for (const { step } of lines) if (isMerge(step)) left.delete(step.topic.id);
  const gone: StatusLine[] = [];
  for (const line of await goneLines(context, status, [...left.values()])) {
    if (!(await isOldNews(line))) gone.push(line);
  }
  const [held] = await withHolders(context, [{ ...status, lines: gone }]);
  return { ...status, lines, since: { build: start, gone: held?.lines ?? gone } };
}

/** By id, the last step for each topic, whether it went in or not. */
function topicsOf(build: BuildRecord | undefined): Map<string, MergeStep> {
  return new Map(
    (build ? builtSteps(build) : []).flatMap(({ step }) =>
      isMerge(step) && step.origin !== 'prelude' ? [[step.topic.id, step]] : [],
    ),
  );
}

function newsOf({ topic }: StatusLine, now: MergeStep, then: MergeStep | undefined): News {
  if (topic?.state === 'merged') return 'graduated';
  if (!then) return 'new';
  if (now.topic.commit !== null && now.topic.commit !== then.topic.commit) return 'updated';
  const isOld = Date.now() / 1000 - (topic?.time ?? Infinity) > stalledAfterDays * 86_400;
  // An append-only branch is where a topic goes on its way to the default branch.
  const hasMovedOn = topic?.alsoIn?.some(({ isReverted, appends }) => appends && !isReverted);
  return isOld && !hasMovedOn ? 'stalled' : 'cooking';
}

async function goneLines(
  context: Context,
  { branch, base, home }: Status,
  steps: readonly MergeStep[],
): Promise<StatusLine[]> {
  const { repo, settings } = context;
  const present = await presentCommits(
    repo,
    steps.map(({ topic }) => topic.commit),
  );
  const known = steps.filter(({ topic }) => present.includes(topic.commit ?? ''));
  const holdings = home?.commit ? new Holdings(context, home.commit, known) : undefined;
  // A topic whose line has gone may stay in an append-only branch, or below a topic that is built on it.
  const { tip } = await readPosition(repo, branch, settings.remote);
  const own = tip ? new Holdings(context, tip, known, !base) : undefined;
  const lines: StatusLine[] = [];
  for (const step of steps) {
    // The build may be another clone's, with another prefix.
    const { rev, from } = step.topic;
    const topic = { ...step.topic, localRev: from ? rev : withPrefix(settings.prefix, rev) };
    let landedBy = known.includes(step) ? (await holdings?.of(topic))?.by : undefined;
    // It may have got more commits after its last build, and have landed with those.
    for (const tip of landedBy ? [] : await branchTipsOf(repo, topic)) {
      const { by } = (await holdings?.of(topic, tip)) ?? {};
      // A branch that was only reset to the base has not landed.
      if (by !== 'merge') landedBy ??= by;
    }
    const held = !landedBy && known.includes(step) ? await own?.of(topic) : undefined;
    const isReverted = (held?.reverts.length ?? 0) > 0;
    const stays = held?.by !== undefined && !isReverted;
    const state = landedBy ? 'merged' : stays ? 'up-to-date' : 'missing';
    lines.push({
      step: { ...step, topic },
      topic: { state, landedBy, isReverted, size: 0, commits: [] },
      news: landedBy ? 'graduated' : stays ? 'cooking' : 'dropped',
    });
  }
  return lines;
}
