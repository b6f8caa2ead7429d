// Once its topics have landed or were reverted, an append-only branch should have the default branch's
// files. Merges cannot always bring that about: a squash may have a commit that no build ever saw.

import { type Context, silenced } from '../../context.ts';
import { differingPaths, footprints } from '../../git/diff-tree.ts';
import { mergeBase } from '../../git/merge-base.ts';
import { type Build, builtMerges, tipOf } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, topicOf } from '../../model/step.ts';
import { type Topic, topicWithId } from '../../model/topic.ts';
import { advice } from '../../problem.ts';
import { count, shortId } from '../../wording.ts';
import { withDryBackends } from '../backends/backends.ts';
import { type PastMerge, readCooking } from '../landing/cooking.ts';
import { readHome } from '../landing/default-branch.ts';
import { Holdings } from '../landing/holdings.ts';
import { presentTipsOf } from '../landing/versions.ts';

const maxListed = 10;

export async function warnOfDrift(context: Context, build: Build): Promise<void> {
  const { branch } = build;
  const { name } = await readHome(context);
  const home = builtMerges(build).findLast(({ step }) => step.topic.id === name)?.commit;
  const paths = home && name !== branch ? await driftingPaths(context, build, home) : [];
  if (!home || paths.length === 0) return;
  context.listener.warn({
    message: `'${branch}' differs from '${name ?? ''}' in ${count(paths.length, 'file')} of topics that have landed or were reverted`,
    details: paths.slice(0, maxListed),
    hints: [
      `'git diff ${shortId(home)} ${shortId(tipOf(build))} -- <file>' shows how`,
      advice`to be rid of that, run: ${{ rewind: true, name: branch }}`,
    ],
  });
}

/** Each with its topic. A file that anything else in the branch changes is not judged. */
async function driftingPaths(context: Context, build: Build, home: Oid): Promise<string[]> {
  const { git } = context.repo;
  const left = new Set(await differingPaths(git, home, tipOf(build)));
  if (left.size === 0) return [];
  const { name, tips } = await readHome(context);
  const { merges, readOwn } = await readCooking(context, build.branch, tipOf(build), tips);
  const ofTopics = merges.filter(({ topic }) => topic.id !== name);
  const over = await overAmong(context, build, home, ofTopics);
  if (over.length === 0) return [];

  const cooking = ofTopics.filter((merge) => !over.includes(merge));
  const others = [
    ...cooking.map(({ commit }) => `${commit.id} ${commit.parents[0] ?? ''}`),
    ...(await readOwn()).map(({ id }) => id),
    ...build.steps.flatMap((step) => (isMerge(step) ? [] : (topicOf(step)?.commit ?? []))),
  ];
  for (const { paths } of (await footprints(git, others, (change) => change)).values()) {
    for (const path of paths.split('\0')) left.delete(path);
  }
  const suspects = new Map<string, string>();
  for (const { commit, topic } of left.size > 0 ? over : []) {
    const fork = await mergeBase(git, commit.parents[0] ?? '', topic.commit);
    for (const path of fork ? await differingPaths(git, fork, topic.commit) : []) {
      if (left.has(path) && !suspects.has(path)) suspects.set(path, topic.id);
    }
  }
  // The default branch may have renamed a file since a topic was merged.
  await withDryBackends(silenced(context), build, async (backends) => {
    for (const { topic } of suspects.size > 0 ? cooking : []) {
      const { tree } = await (
        await backends.merger()
      ).merge(home, topic.commit, ['--allow-unrelated-histories']);
      for (const path of await differingPaths(git, home, tree)) suspects.delete(path);
    }
  });
  return [...suspects].map(([path, id]) => `${path}, of ${id}`).sort();
}

/** Of a topic that the sheet no longer asks for, signs that it has landed are enough. */
async function overAmong(
  context: Context,
  { steps }: Build,
  home: Oid,
  merges: readonly PastMerge[],
): Promise<PastMerge[]> {
  const asked = new Set(steps.filter(isMerge).map(({ topic }) => topic.id));
  const topics: Topic[] = merges.map(({ topic }) => topic);
  for (const id of new Set(topics.map((topic) => topic.id))) {
    topics.push(...(await presentTipsOf(context.repo, id)).map((tip) => topicWithId(id, tip)));
  }
  const holdings = new Holdings(context, home, [...topics, ...steps]);
  const over: PastMerge[] = [];
  for (const merge of merges) {
    const { topic, isReverted } = merge;
    const isOver =
      isReverted ||
      (await holdings.hasLanded(topic)) ||
      (!asked.has(topic.id) && (await holdings.mayHaveLanded(topic, topic.commit)));
    if (isOver) over.push(merge);
  }
  return over;
}
