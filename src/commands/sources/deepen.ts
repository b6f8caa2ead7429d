// A shallow clone gets more history, until every merge of its sheets has the fork point that it
// would have in a whole one.
import { type Context, silenced } from '../../context.ts';
import { readCommit } from '../../git/commit-object.ts';
import { fetchRefs } from '../../git/fetch.ts';
import { commonAncestor, forgetAncestry } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { shallowCommits } from '../../git/shallow.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, topicOf } from '../../model/step.ts';
import { splitRev } from '../../model/topic.ts';
import { collecting, Fatal, type Problem, unlessBadInput } from '../../problem.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { loadSheet } from '../../replay/plan/read-sheet.ts';
import { readPosition } from '../../store/position.ts';
import { contextForSource } from './source-reader.ts';

const firstDepth = 50;

/** `others` are commits that need their fork points too. */
export async function deepen(
  context: Context,
  names: readonly string[],
  others: readonly Oid[] = [],
): Promise<void> {
  const { repo, listener, settings } = context;
  if (!repo.shallow) return;
  for (let depth = firstDepth; ; depth = Math.min(depth * 4, 2 ** 30)) {
    const { cuts, sources } = await cutsInTheWay(context, names, others);
    if (cuts.length === 0) return;
    const before = shallowCommits(repo).join();
    const places = new Set(
      settings.workspace && sources.length > 0 ? sources : [settings.remote, ...sources],
    );
    // No one source need have all the cuts. A server that speaks only the old protocol gives no commit by its id.
    const tries = [cuts, ...(sources.length > 1 ? [cuts.slice(0, 1)] : []), ['HEAD']];
    const ways = tries.flatMap((wanted) => [...places].map((place) => ({ place, wanted })));
    const problems: Problem[] = [];
    for (const { place, wanted } of ways) {
      const flags = [
        `--deepen=${depth}`,
        '--quiet',
        '--no-tags',
        '--no-prune',
        '--no-recurse-submodules',
      ];
      await collecting(problems, () =>
        fetchRefs(contextForSource(context, place), place, wanted, ...flags),
      );
      if (shallowCommits(repo).join() !== before) break;
    }
    if (shallowCommits(repo).join() === before) {
      throw new Fatal([
        ...problems.slice(0, 1),
        {
          message: 'this clone is too shallow for its merges, and no source gives more history',
          hints: ["run 'git fetch --unshallow'"],
        },
      ]);
    }
    listener.explain(`deepened the clone by ${depth} commits`);
    // What git has said about this history no longer holds.
    forgetAncestry(repo.git);
    await repo.objects.close();
  }
}

/** The commits whose parents are cut off, and that lie above where all of a sheet's commits meet. */
async function cutsInTheWay(
  context: Context,
  names: readonly string[],
  others: readonly Oid[],
): Promise<{ cuts: Oid[]; sources: string[] }> {
  const { repo, settings } = context;
  const shallow = shallowCommits(repo);
  const [cuts, sources] = [new Set<Oid>(), new Set<string>()];
  for (const name of shallow.length > 0 ? names : []) {
    // A sheet that cannot be outlined is reported by whatever uses it.
    await unlessBadInput(async () => {
      const quiet = silenced(context);
      const { base, all } = await outlineSheet(quiet, await loadSheet(quiet, name));
      const { local, remote } = await readPosition(repo, name, settings.remote);
      const topics = [base, ...all.filter((line) => line.kind !== 'series').map(topicOf)].filter(
        (topic) => topic !== undefined,
      );
      for (const { from } of topics) if (from?.source) sources.add(from.source);
      // `topic~2` is not found while the clone has only the tip.
      const beyond = await Promise.all(
        topics
          .filter(({ commit, from }) => !commit && !from)
          .map(({ localRev }) => resolveCommit(repo, splitRev(localRev).name)),
      );
      for (const id of beyond) {
        for (const cut of id ? await cutsAbove(repo, [id], undefined, shallow) : []) cuts.add(cut);
      }

      const tips = [
        base,
        ...all.filter((line) => isMerge(line) || line.kind === 'forbid').map(topicOf),
      ].map((topic) => topic?.commit);
      const commits = [...new Set([...tips, ...others, local, remote].flatMap((id) => id ?? []))];
      const met = commits.length > 0 ? await commonAncestor(repo.git, commits) : undefined;
      for (const cut of await cutsAbove(repo, commits, met, shallow)) cuts.add(cut);
      // A pick needs its parent.
      for (const line of all) {
        const commit = line.kind === 'pick' || line.kind === 'fixup' ? line.topic.commit : null;
        if (commit && shallow.includes(commit)) cuts.add(commit);
      }
    });
  }
  // Git also lists a root commit that a depth ended at.
  const real = await Promise.all(
    [...cuts].map(async (id) => ((await readCommit(repo, id)).parents.length > 0 ? id : [])),
  );
  return { cuts: real.flat(), sources: [...sources] };
}

async function cutsAbove(
  repo: Repository,
  from: readonly Oid[],
  floor: Oid | undefined,
  shallow: readonly Oid[],
): Promise<Oid[]> {
  const graph = await commitGraph(repo.git, { from, not: floor ? [floor] : [] });
  return shallow.filter((id) => graph.has(id));
}
