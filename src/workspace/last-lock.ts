// The lock stands in for the last build, which a new folder does not have: it says where a topic is
// held, and what a topic was that has lost its branch or its line.
import { deepen } from '../commands/sources/deepen.ts';
import { type Context, silenced, withSettings } from '../context.ts';
import { differingPaths } from '../git/diff-tree.ts';
import { isAncestor } from '../git/merge-base.ts';
import { presentCommits } from '../git/rev-parse.ts';
import type { Oid } from '../model/objects.ts';
import type { InWorkspace } from '../model/settings.ts';
import { isMerge, isMissing, isTopicStep } from '../model/step.ts';
import { topicId, topicWithId } from '../model/topic.ts';
import { advice, Fatal, unlessBadInput } from '../problem.ts';
import { Holdings } from '../replay/landing/holdings.ts';
import { queriesOf } from '../replay/plan/fetched-topics.ts';
import { type Outline, outlineSheet } from '../replay/plan/outline.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import { SourceResults } from '../store/source-results.ts';
import { isOwnFile } from './folder.ts';
import { builtCommitOf, type Locked } from './lock.ts';
import { fetchCommits } from './locked.ts';
import type { SavedSet } from './saved-set.ts';

export function withLastLock(context: Context, locked: Locked | undefined): Context {
  const { workspace } = context.settings;
  if (!locked || !workspace) return context;
  const versions = locked.inputs.slice(1).flatMap((input): [string, Oid][] => {
    const commit = builtCommitOf(locked, input) ?? input.lastIn;
    return commit ? [[topicId(input.name), commit]] : [];
  });
  return withSettings(context, {
    workspace: { ...workspace, last: { time: locked.time, versions } },
  });
}

/** Gets those of the lock's topics that a build may fall back on, if a source still has them. */
export async function fetchFallbacks(context: Context, branch: string): Promise<void> {
  if (!context.settings.workspace?.last?.versions.length) return;
  const { steps } = await outlineOf(context, branch);
  const needy = steps
    .filter(isMerge)
    .filter((step) => isMissing(step) || context.settings.onFailure !== 'stop');
  await fetchVersions(
    context,
    branch,
    needy.map(({ topic }) => topic.id),
  );
}

/** Notes in each fixup which of its topics have landed, so that it goes on applying once their lines are gone. */
export async function markLanded(context: Context, branch: string, set: SavedSet): Promise<void> {
  const open = [...set.fixups.values()].flatMap(({ topic, partner, landed }) =>
    [topic, partner ?? []].flat().filter((id) => !landed.includes(id)),
  );
  const { base, steps } = open.length > 0 ? await outlineOf(context, branch) : {};
  if (!base?.commit || !steps) return;
  const topics = new Map(steps.filter(isTopicStep).map(({ topic }) => [topic.id, topic]));
  const left = open.filter((id) => !topics.get(id)?.commit);
  if (context.settings.fetch) await fetchVersions(context, branch, left);
  const holdings = new Holdings(context, base.commit, steps);
  for (const id of new Set(open)) {
    const [last = null] = await presentCommits(context.repo, versionsOf(context, [id]));
    const topic = topics.get(id) ?? topicWithId(id, last);
    if (!(await holdings.hasLanded(topic, topic.commit ?? last))) continue;
    for (const saved of set.fixups.values()) {
      if ([saved.topic, saved.partner].includes(id)) set.addFixup({ ...saved, landed: [id] });
    }
  }
}

/** A build without a fetch would take a colleague's newer lock back. */
export async function refuseOlderSources(
  { repo }: Context,
  locked: Locked | undefined,
): Promise<void> {
  const fetched = (locked?.inputs ?? []).filter(
    (input) => locked && input.query && builtCommitOf(locked, input) === input.commit,
  );
  const present = await presentCommits(
    repo,
    fetched.map(({ commit }) => commit),
  );
  const results = (await SourceResults.open(repo, [])).all;
  const details = fetched.flatMap(({ name, commit, query = '', landed }) => {
    const { isFromLock, items = [] } = results.get(query) ?? {};
    const isOfOtherLock =
      isFromLock && !items.some((item) => item.commit === (landed?.tip ?? commit));
    return commit && (isOfOtherLock || !present.includes(commit)) ? name : [];
  });
  if (details.length === 0) return;
  throw new Fatal({
    message:
      'the lock has versions of these that this folder has not fetched, or has gone back from',
    details,
    hints: [
      advice`run: ${{ fetch: true, rebuild: true }}`,
      advice`or, to build what the lock says, run: ${{ rebuild: true, locked: true }}`,
    ],
  });
}

/** Where the lock is committed on the base, that commit is nothing new, or no lock would ever be current. */
export async function withBaseBeforeLock(
  context: Context,
  locked: Locked | undefined,
): Promise<Context> {
  const { repo, settings } = context;
  const { workspace } = settings;
  const [input] = locked?.inputs ?? [];
  const [old] =
    workspace?.folder === '.' && !input?.query ? await presentCommits(repo, [input?.commit]) : [];
  if (!locked || !workspace || !old) return context;
  const { base } = await outlineOf(context, locked.branch);
  if (
    !base?.commit ||
    base.rev !== input?.name ||
    !(await isAncestor(repo.git, old, base.commit))
  ) {
    return context;
  }
  const paths = await differingPaths(repo.git, old, base.commit);
  const revs: InWorkspace['revs'] = [[base.rev, old]];
  return paths.length > 0 && paths.every((path) => isOwnFile(workspace.file, path))
    ? withSettings(context, { workspace: { ...workspace, revs } })
    : context;
}

async function outlineOf(context: Context, branch: string): Promise<Outline> {
  const quiet = silenced(context);
  return outlineSheet(quiet, await loadSheet(quiet, branch));
}

function versionsOf({ settings }: Context, ids: readonly string[]): Oid[] {
  return (settings.workspace?.last?.versions ?? []).flatMap(([id, commit]) =>
    ids.includes(id) ? commit : [],
  );
}

async function fetchVersions(
  context: Context,
  branch: string,
  ids: readonly string[],
): Promise<void> {
  const commits = versionsOf(context, ids);
  if (commits.length === 0) return;
  for (const source of new Set(
    (await queriesOf(context, [branch])).map(({ query }) => query.source),
  )) {
    await fetchCommits(silenced(context), source || context.settings.remote, commits, [], []);
  }
  const present = await presentCommits(context.repo, commits);
  await unlessBadInput(() => deepen(context, [branch], present));
}
