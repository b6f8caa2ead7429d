// One repository's build, with commits that follow from its inputs alone; and its entry in the lock.
import { type Moving, rebuild } from '../commands/rebuild.ts';
import { type Context, silenced } from '../context.ts';
import { readCommit, timeOf, treeOf } from '../git/commit-object.ts';
import type { Repository } from '../git/repository.ts';
import { withStandInIdentity } from '../git/var.ts';
import { absentSteps, type Build, builtSteps, tipOf } from '../model/build.ts';
import { hasLanded } from '../model/result.ts';
import type { RunReport } from '../model/run.ts';
import { isMerge, type Line, optionsOf, type Step, topicOf } from '../model/step.ts';
import type { Topic } from '../model/topic.ts';
import { isPlainCommit } from '../replay/backends/commit-writer.ts';
import { outlineSheet } from '../replay/plan/outline.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import { firstLine } from '../wording.ts';
import type { Locked, LockedInput } from './lock.ts';

type Planned = Readonly<{ base: Topic | undefined; steps: readonly Step[] }>;

/** `time` is the date of the commits, if the lock gives one. */
export async function buildBranch(
  context: Context,
  branch: string,
  { time, ...moving }: Moving & { time?: number } = {},
): Promise<RunReport> {
  const { repo } = context;
  const sheet = await loadSheet(context, branch);
  const outline = await outlineSheet(silenced(context), sheet);
  const date = `@${time ?? (await newestTime(repo, outline))} +0000`;
  // A signature names its maker, and differs each time anyway.
  const { git } = isSigned(repo, outline) ? repo : withStandInIdentity(repo);
  const env = { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
  return rebuild({ ...context, repo: { ...repo, git: git.with({ env }) } }, sheet, moving);
}

export async function lockedFrom(
  { repo, settings }: Context,
  build: Build,
  resolutions: string[],
): Promise<Locked> {
  const { folder = '', sheet = '', last } = settings.workspace ?? {};
  const landed = builtSteps(build).flatMap(({ step, result }) => (hasLanded(result) ? step : []));
  const inputs = [...build.steps.filter(isWritten), ...build.forbids].flatMap((line) => {
    const topic = topicOf(line);
    if (!topic) return [];
    const isOut = absentSteps(build).some(({ step, commit }) => step === line && !commit);
    const input = {
      ...inputOf(
        topic,
        landed.some((step) => step === line),
      ),
      lastIn: isOut ? last?.versions.findLast(([id]) => id === topic.id)?.[1] : undefined,
    };
    return line.kind === 'series' && topic.rev === topic.commit
      ? { ...input, name: `patch ${line.folder}` }
      : input;
  });
  return {
    folder,
    branch: build.branch,
    sheet,
    time: await newestTime(repo, build),
    inputs: [inputOf(build.base, false), ...inputs],
    // A saved fixup that was left out is simply not among the lock's resolutions.
    leftOut: absentSteps(build)
      .filter(({ step }) => step.kind !== 'fixup' || step.origin === 'line')
      .map(({ step, result: { reason, held } }) => ({
        step: step.key,
        why: reason?.kind === 'text' ? firstLine(reason.text) : (reason?.kind ?? 'skipped'),
        heldAt: held?.commit,
      })),
    resolutions,
    tree: await treeOf(repo, tipOf(build)),
    commit: tipOf(build),
    signed: isSigned(repo, build) || undefined,
  };
}

export function isSigned(repo: Repository, { steps }: Planned): boolean {
  const flags = steps.filter(isMerge).map((step) => optionsOf(step).flags);
  return [[], ...flags].some((each) => !isPlainCommit(repo, each));
}

function inputOf({ rev, commit, from, unpinned }: Topic, hasLanded: boolean): LockedInput {
  // A rev such as `refs/pull/7/head~1` is locked as a rev, since it need not be what the source gave.
  const isOfSource = from && (from.source !== '' || from.ref === undefined);
  return {
    name: rev,
    commit,
    query: isOfSource ? from.key : undefined,
    request: isOfSource ? from.request?.number : undefined,
    landed: hasLanded ? { as: from?.request?.mergeCommit, tip: unpinned ?? undefined } : undefined,
  };
}

/** Whether the file asks for it, as opposed to the build or a stop. */
function isWritten({ origin }: Line): boolean {
  return ['line', 'pattern', 'query'].includes(origin);
}

/** No commit of ours is older than its parents, since that misleads git's walks. */
async function newestTime(repo: Repository, { base, steps }: Planned): Promise<number> {
  const ids = [base, ...steps.filter(isWritten).map(topicOf)].flatMap(
    (topic) => topic?.commit ?? [],
  );
  const commits = await Promise.all(ids.map((id) => readCommit(repo, id)));
  return Math.max(1, ...commits.map(({ committer }) => timeOf(committer)));
}
