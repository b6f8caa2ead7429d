// The versions of topics that have gone into a branch, by whatever way.
import type { Context } from '../../context.ts';
import type { ForgeRequest } from '../../forge/forge.ts';
import type { ForgePlace } from '../../forge/place.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { commitGraph, listCommits } from '../../git/rev-list.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import { builtMerges } from '../../model/build.ts';
import { copiesSubject } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { type FoundTopic, topicWithId } from '../../model/topic.ts';
import { readHome } from '../../replay/landing/default-branch.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { requestFacts } from '../sources/list-requests.ts';

export interface Version extends FoundTopic {
  /** It is a request that no step has merged, but that another topic is built on. */
  readonly isIndirect?: boolean;
}

export function asTopic(request: ForgeRequest, place: ForgePlace): FoundTopic {
  return {
    ...topicWithId(`pr/${request.number}`, request.head),
    from: { source: '', key: '', request: requestFacts(request, place) },
  };
}

/**
 * What `builds` have merged, oldest first, and then those of the `open` requests that `head` has
 * besides. What `base` holds is left out.
 */
export async function versionsIn(
  context: Context,
  builds: readonly BuildRecord[],
  { head, base, open }: { head: Oid; base: Oid; open: readonly FoundTopic[] },
): Promise<Version[]> {
  const { repo } = context;
  const home = await readHome(context);
  const versions = new Map<string, Version>();
  for (const { step, commit } of builds.toReversed().flatMap(builtMerges)) {
    const { topic } = step;
    if (!topic.from && home.is(topic.id)) continue;
    versions.set(`${topic.id} ${commit}`, { ...topic, commit });
  }
  const merged = new Set([...versions.values()].map(({ commit }) => commit));
  const others = open.filter(({ commit }) => !merged.has(commit));
  const present = await presentCommits(
    repo,
    others.map(({ commit }) => commit),
  );
  for (const topic of others.filter(({ commit }) => present.includes(commit))) {
    // The forge may have rebased the head.
    const isBrought =
      (await isAncestor(repo.git, topic.commit, head)) ||
      (await isAncestor(repo.git, topic.commit, builds[0]?.tip ?? head));
    if (!isBrought) continue;
    versions.set(`${topic.id} ${topic.commit}`, { ...topic, isIndirect: true });
  }
  const all = [...versions.values()];
  const holdings = new Holdings(context, base, all);
  // An append-only branch has noted what landed as a squash, which a shallow clone cannot find again.
  const own = await listCommits(repo.git, { from: [head], not: [base] });
  const joined = own.flatMap(({ subject, parents }) => (subject === copiesSubject ? parents : []));
  const landed = await commitGraph(repo.git, { from: joined, not: [base] });
  const found: Version[] = [];
  for (const version of all) {
    if (!landed.has(version.commit) && !(await holdings.hasLanded(version))) found.push(version);
  }
  return found;
}
