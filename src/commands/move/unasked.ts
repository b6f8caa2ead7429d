// A graduation cannot be taken back, so it is refused if a topic would bring another one along.

import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { Build } from '../../model/build.ts';
import { isMerge, labelOf, type Step, topicOf } from '../../model/step.ts';
import { branchNameOf, type Topic } from '../../model/topic.ts';
import { advice, Fatal, type Problem, withHints } from '../../problem.ts';
import { readHome } from '../../replay/landing/default-branch.ts';
import { findStrangers, type MergedTopic } from '../../replay/landing/stacks.ts';
import { readVersions } from '../../replay/landing/versions.ts';
import { commandFor } from '../../replay/plan/settings.ts';
import { listSome, requestsForOtherBranches } from '../../replay/publish/unasked.ts';
import { readPosition } from '../../store/position.ts';
import { hasSheet, listSheets } from '../../store/sheets.ts';
import { count } from '../../wording.ts';

/** `build` is the plan of the target, and `source` the sheet that the topics come from. */
export async function refuseUnasked(
  context: Context,
  build: Build,
  source: { name: string; steps: readonly Step[] },
): Promise<void> {
  const { graduates = [] } = context.settings;
  const merged = build.steps
    .filter(isMerge)
    .flatMap((step) => (step.topic.commit ? { step, commit: step.topic.commit } : []));
  const isGraduate = ({ step }: MergedTopic): boolean => graduates.includes(step.topic.id);
  const tried = source.steps.filter(isMerge).map(({ topic }) => topic);
  // What the target's own topics bring is theirs to answer for.
  const ordered = [...merged.filter((each) => !isGraduate(each)), ...merged.filter(isGraduate)];
  const found = (await findStrangers(context, build.base.commit, ordered, tried)).filter(
    ({ carrier }) => graduates.includes(carrier.topic.id),
  );

  const problems = await requestsForOtherBranches(context, build, merged, isGraduate);
  const [both, added]: [string[], string[]] = [[...graduates], []];
  problems.push(...(await builtOnOtherBranches(context, build, merged.filter(isGraduate))));
  let mayNameBoth = problems.length === 0;
  for (const { carrier, owner, commits, branch } of found) {
    const topic = tried.findLast(({ id }) => id === owner);
    const hasThem = topic
      ? topic.commit !== null &&
        (await isAncestor(context.repo.git, commits[0] ?? '', topic.commit))
      : branch === 'has them';
    mayNameBoth &&= hasThem;
    both.unshift(owner);
    if (!topic) added.push(owner);
    problems.push({
      message: `'${labelOf(carrier)}' would bring ${count(commits.length, 'commit')} of '${owner}' into '${build.branch}'${hasThem || !topic ? '' : `, from another version than '${source.name}' has`}`,
      details: await listSome(context.repo, commits),
    });
  }
  if (problems.length === 0) return warnOfShared(context, build, merged.filter(isGraduate), tried);

  const { name } = source;
  const isGone = found.some(({ branch }) => branch === 'gone');
  const command = commandFor(
    context,
    {
      add: [...new Set(added)],
      graduate: [...new Set(both)],
      onto: build.branch,
      push: context.settings.push || undefined,
    },
    name,
  );

  throw withHints(
    new Fatal(problems.map((problem) => ({ ...problem, hints: [] }))),
    mayNameBoth
      ? advice`nothing has changed; to graduate them together, run: ${command}`
      : advice`nothing has changed; have it rebased first${isGone ? ` or, if it has taken that topic over, rebuild '${name}'` : ''}`,
    build.branch === build.sheet
      ? advice`or, to take it as it is, run: ${{ add: graduates, rebuild: true, name: build.branch }}`
      : "or, to take it as it is, use 'git merge'",
  );
}

/** A topic that was forked from `pu` or `next` by mistake has their merges, and what was done there by hand. */
async function builtOnOtherBranches(
  context: Context,
  { branch, base }: Build,
  graduates: readonly MergedTopic[],
): Promise<Problem[]> {
  const { repo, settings } = context;
  const not = [base.commit, ...(await readHome(context)).tips];
  const problems: Problem[] = [];
  for (const name of (await listSheets(repo)).filter((each) => each !== branch)) {
    const { tip } = await readPosition(repo, name, settings.remote);
    // A topic may have a sheet of its own, to follow what it depends on.
    if (!tip || graduates.some(({ step }) => step.topic.id === name)) continue;
    const line = await commitGraph(repo.git, { from: [tip], not, firstParent: true });
    for (const { step, commit } of line.size > 0 ? graduates : []) {
      const brought = await commitGraph(repo.git, { from: [commit], not });
      const commits = brought
        .reach([commit])
        .list()
        .filter((id) => line.has(id));
      if (commits.length === 0 || (await hasSheet(repo, branchNameOf(step.topic)))) continue;
      problems.push({
        message: `'${labelOf(step)}' would bring ${count(commits.length, 'commit')} of the branch '${name}' into '${branch}'`,
        details: await listSome(repo, commits),
      });
    }
  }
  return problems;
}

/** Where two topics part at a commit that no build has had, nothing shows which of them is built on the other. */
async function warnOfShared(
  context: Context,
  build: Build,
  graduates: readonly MergedTopic[],
  tried: readonly Topic[],
): Promise<void> {
  const { repo, listener } = context;
  const others = tried.filter(({ id }) => !build.steps.some((step) => topicOf(step)?.id === id));
  const from = [...graduates, ...others].flatMap(({ commit }) => commit ?? []);
  const graph = await commitGraph(
    repo.git,
    { from, not: [build.base.commit, ...(await readHome(context)).tips] },
    '--topo-order',
  );
  const known = new Set([
    ...from,
    ...(await readVersions(context, [])).map(({ commit }) => commit),
  ]);
  for (const { step, commit } of graduates) {
    const own = graph.reach([commit]).list();
    for (const other of others) {
      const theirs = graph.reach(other.commit ? [other.commit] : []);
      const shared = own.filter((id) => theirs.has(id));
      if (!shared[0] || known.has(shared[0])) continue;
      listener.warn({
        message: `'${labelOf(step)}' shares ${count(shared.length, 'commit')} with '${other.localRev}', and brings ${shared.length > 1 ? 'them' : 'it'} into '${build.branch}'`,
        details: await listSome(repo, shared),
      });
    }
  }
}
