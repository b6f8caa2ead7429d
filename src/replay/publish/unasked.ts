// Nothing comes in unasked: names the commits that a topic brings of another, which the sheet does
// not ask for.

import type { Context } from '../../context.ts';
import { mergeBase } from '../../git/merge-base.ts';
import { isBranchName, readRef } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph, describeCommits } from '../../git/rev-list.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import { type Build, builtMerges, type BuiltStep, builtSteps, tipOf } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import { describeCommit, type Oid } from '../../model/objects.ts';
import { hasLanded } from '../../model/result.ts';
import { isUrl } from '../../model/source.ts';
import { isMerge, labelOf } from '../../model/step.ts';
import { branchNameOf, shortRef } from '../../model/topic.ts';
import { advice, type Hint, type Problem } from '../../problem.ts';
import { lastBuild } from '../../store/builds.ts';
import { hasSheet } from '../../store/sheets.ts';
import { count } from '../../wording.ts';
import { readHome } from '../landing/default-branch.ts';
import { findStrangers, type MergedTopic, type Strangers } from '../landing/stacks.ts';
import { branchTipsOf } from '../landing/versions.ts';

const maxListed = 5;

/** `earlier` are the builds of this run that came before. */
export async function warnOfUnasked(
  context: Context,
  build: Build,
  earlier: readonly Build[],
): Promise<void> {
  const merged = builtMerges(build).filter(({ result }) => !hasLanded(result));
  // Whatever an append-only branch brings, it brings once.
  if (tipOf(build) === build.base.commit) return;
  const sources = [build.base, ...merged.map(({ step }) => step.topic)].map(branchNameOf);
  const builds = [build, ...earlier.filter(({ branch }) => sources.includes(branch))] as const;
  const others = builds.flatMap(({ steps }) =>
    steps.filter(isMerge).flatMap(({ origin, topic }) => (origin === 'prelude' ? [] : topic)),
  );
  for (const strangers of await findStrangers(context, build.base.commit, merged, others)) {
    context.listener.warn(await describe(context, builds, strangers));
  }
  for (const problem of await requestsForOtherBranches(context, build, merged)) {
    context.listener.warn(problem);
  }
}

async function describe(
  { repo }: Context,
  [build, ...earlier]: readonly [Build, ...Build[]],
  { carrier, owner, commits, branch }: Strangers,
): Promise<Problem> {
  const isOwner = ({ step }: BuiltStep): boolean => isMerge(step) && step.topic.id === owner;
  const holder =
    [build, ...earlier].find((each) =>
      builtSteps(each).some(
        (built) => isOwner(built) && (each === build || built.result.leftOutBy),
      ),
    ) ?? build;
  const { step, result } = builtSteps(holder).findLast(isOwner) ?? {};
  const [name, other, size] = [
    labelOf(carrier),
    step ? labelOf(step) : owner,
    count(commits.length, 'commit'),
  ];
  const details = await listSome(repo, commits);
  const rebase = `have '${name}' rebased`;
  const last = step ? undefined : await lastBuild(repo, build.branch);
  if (last?.steps.some((each) => identityOf(each) === `merge ${owner}`)) {
    return {
      message: `'${other}' has left the sheet, but '${name}' still brings ${size} of it into '${build.branch}'`,
      details,
      hints: [`to be rid of it, remove '${name}' too, or have that rebased`],
    };
  }
  const [fate, hint]: [string, Hint] = result?.leftOutBy
    ? [
        `is ${result.held ? 'held back' : 'left out'}`,
        `to be rid of them, park '${name}', or have it rebased`,
      ]
    : branch === 're-rolled'
      ? ['no longer has them', `${rebase} on the new '${other}'`]
      : step
        ? [
            'is at an earlier version',
            advice`to keep them out, ${rebase}, or pin it too; to take them, run: ${{ unpin: [owner], name: step.sheet }}`,
          ]
        : [
            'is not asked for',
            advice`${rebase} or, if they are wanted, run: ${{ add: [owner], name: build.sheet }}`,
          ];
  return {
    message: `'${name}' brings in ${size} of '${other}', which ${fate} in '${holder.branch}'`,
    details,
    hints: [hint],
  };
}

export async function listSome(repo: Repository, commits: readonly Oid[]): Promise<string[]> {
  return [...(await describeCommits(repo.git, commits.slice(0, maxListed))).values()].map(
    describeCommit,
  );
}

/** A request brings all that the branch which it was made for had when it forked. */
export async function requestsForOtherBranches(
  context: Context,
  { branch, base, appends }: Pick<Build, 'branch' | 'base' | 'appends'>,
  merged: readonly MergedTopic[],
  counts: (each: MergedTopic) => boolean = () => true,
): Promise<Problem[]> {
  const { repo, settings } = context;
  const requests = merged.filter(
    (each) => each.step.topic.from?.request?.target !== undefined && counts(each),
  );
  if (requests.length === 0) return [];
  const home = await readHome(context);
  // Only a plain branch says what the requests are meant for. Any other base stands for the default branch.
  const isPlain =
    !appends &&
    (base.from?.ref !== undefined || (await branchTipsOf(repo, base)).length > 0) &&
    !(await hasSheet(repo, base.id));
  const wanted = [
    isPlain ? shortRef(base.from?.ref ?? base.id) : home.name,
    branch,
    ...merged.map(({ step }) => step.topic.id),
  ];

  const problems: Problem[] = [];
  for (const { step, commit } of requests) {
    const { source = '', request: { target = '', targetCommit } = {} } = step.topic.from ?? {};
    if (wanted.some((name) => name === target || name?.endsWith(`/${target}`))) continue;
    const copy =
      isBranchName(target) && !isUrl(source)
        ? await readRef(repo, trackingRef(source || settings.remote, target))
        : null;
    const [tip] = await presentCommits(repo, [copy, targetCommit]);
    const fork = tip && (await mergeBase(repo.git, tip, commit));
    // The branch may be that of another request, on which this one is stacked.
    const others = merged.flatMap((each) =>
      each.commit === fork || !each.step.topic.from ? each.commit : [],
    );
    const brought = await commitGraph(repo.git, {
      from: fork && fork !== commit ? [fork] : [],
      not: [base.commit, ...others, ...(isPlain ? [] : home.tips)],
    });
    const commits = brought.reach(fork ? [fork] : []).list();
    if (commits.length === 0) continue;
    problems.push({
      message: `'${labelOf(step)}' was made for '${target}', and brings ${count(commits.length, 'commit')} of that branch into '${branch}'`,
      details: await listSome(repo, commits),
      hints: [
        step.origin === 'query'
          ? "to keep such requests out, add --target=<branch> to the 'pr' line"
          : advice`to keep them out, run: ${{ remove: [step.topic.id], name: step.sheet }}`,
      ],
    });
  }
  return problems;
}
