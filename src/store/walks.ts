// The walk from the topics down to a base, which several parts of one command need, and which the
// next command is likely to need again.
import * as v from 'valibot';
import { digest } from '../digest.ts';
import { CommitGraph } from '../git/commit-graph.ts';
import type { Repository } from '../git/repository.ts';
import { commitGraph, type Range } from '../git/rev-list.ts';
import { historyRewrites } from '../git/rewrites.ts';
import type { Oid } from '../model/objects.ts';
import { remembered } from '../remembered.ts';
import { Cache } from './cache.ts';

const [maxStored, maxWalks] = [200_000, 6];
// A command on many branches would only push its own walks out again.
const storedBy = remembered<Repository['objects'], Set<string>>(() => new Set());
const recent = new WeakMap<Repository['objects'], Map<string, Promise<CommitGraph>>>();

/** The commits that `tips` have and `base` lacks, children first. */
export function graphAbove(
  repo: Repository,
  tips: readonly Oid[],
  base: Oid | null | undefined,
): Promise<CommitGraph> {
  const range = { from: [...new Set(tips)].sort(), not: base ? [base] : [] };
  // A fetch may deepen it.
  if (repo.shallow) return commitGraph(repo.git, range, '--topo-order');
  const key = digest(range);
  const known = recent.get(repo.objects) ?? new Map<string, Promise<CommitGraph>>();
  const graph = known.get(key) ?? load(repo, key, range);
  recent.set(
    repo.objects,
    new Map([...[...known].filter(([other]) => other !== key).slice(-1), [key, graph]]),
  );
  return graph;
}

async function load(repo: Repository, key: string, range: Range): Promise<CommitGraph> {
  const rewrites = await historyRewrites(repo);
  const open = (): Cache<string> => new Cache(repo, 'walks', v.string(), maxWalks, rewrites);
  const stored = open().get(key);
  if (stored !== undefined) return new CommitGraph(Buffer.from(stored, 'latin1'));
  const graph = await commitGraph(repo.git, range, '--topo-order');
  if (graph.text.length > maxStored || storedBy(repo.objects).add(key).size > maxWalks) {
    return graph;
  }
  // Another walk may have been stored meanwhile.
  const cache = open();
  cache.set(key, graph.text.toString('latin1'));
  cache.save();
  return graph;
}
