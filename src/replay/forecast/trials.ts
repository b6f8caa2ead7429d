// Merges each topic into the base, and then the pairs that can conflict once both are there.
import * as v from 'valibot';

import type { Context } from '../../context.ts';
import { digest } from '../../digest.ts';
import { treeOf, writeThrowaway } from '../../git/commit-object.ts';
import { footprints } from '../../git/diff-tree.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { inLanes } from '../../lanes.ts';
import { BadTopic } from '../../model/attempt.ts';
import type { Build } from '../../model/build.ts';
import type { Clash } from '../../model/forecast.ts';
import type { Oid } from '../../model/objects.ts';
import type { MergeOperation } from '../../model/operation.ts';
import type { MergeStep } from '../../model/step.ts';
import { Cache } from '../../store/cache.ts';
import type { Backends } from '../backends/backends.ts';
import { rulesFor } from '../instructions/registry.ts';
import { haveCommon, overlap, type Reach, reachOf } from './overlap.ts';

export interface Candidate {
  readonly step: MergeStep;
  readonly name: string;
  /** The others whose tips it holds. */
  readonly builtOn: readonly string[];
  /** Its oldest commits that the base lacks, by their place in the graph. Topics that share history share one. */
  readonly roots: ReadonlySet<number>;
  /** The heads of what the base has of it under other ids. */
  readonly landed: readonly Oid[];
}

interface OnBase extends Candidate {
  readonly commit: Oid;
  readonly tree: Oid;
  readonly operation: MergeOperation;
}

interface Side extends OnBase {
  /** Its tree with the base's for its only past, so that a merge walks no history. */
  readonly alone: Oid;
  readonly reach: Reach;
}

export class Trials {
  readonly clashes: Clash[] = [];
  /** The entries of rerere's cache that were asked. */
  readonly rerereIds = new Set<string>();
  private readonly knownClean: Cache<1> | undefined;

  /** `lanes` are dry backends, one for each core. `merging` stands for the settings of merges; without it nothing is remembered. */
  constructor(
    private readonly context: Context,
    private readonly lanes: readonly [Backends, Backends],
    private readonly build: Build,
    merging: string | undefined,
  ) {
    if (merging) this.knownClean = new Cache(context.repo, 'pairs', v.literal(1), 50_000, merging);
  }

  /** Returns those that can go on the base. */
  async run(candidates: readonly Candidate[]): Promise<Candidate[]> {
    const merged = (
      await this.spread(candidates, (backends, each) => this.onBase(backends, each))
    ).filter((each) => each !== undefined);
    const sides = await this.sidesOf(merged);
    await this.spread(sides, async (backends, one) => {
      for (const other of sides.slice(sides.indexOf(one) + 1)) {
        await this.asPair(backends, one, other);
      }
    });
    this.knownClean?.save();
    const places = new Map(candidates.map(({ name }, index) => [name, index]));
    const placeOf = ({ topics }: Clash, at: number): number => places.get(topics[at] ?? '') ?? -1;
    this.clashes.sort(
      (one, other) =>
        one.topics.length - other.topics.length ||
        placeOf(one, 0) - placeOf(other, 0) ||
        placeOf(one, 1) - placeOf(other, 1),
    );
    return merged;
  }

  private async spread<T, R>(
    items: readonly T[],
    task: (backends: Backends, item: T) => Promise<R>,
  ): Promise<R[]> {
    const results: R[] = [];
    await inLanes([...items.entries()], 2, async ([index, item], lane) => {
      results[index] = await task(this.lanes[lane === 0 ? 0 : 1], item);
    });
    return results;
  }

  private async onBase(backends: Backends, candidate: Candidate): Promise<OnBase | undefined> {
    const { context, build } = this;
    const { repo } = context;
    const { step, name, landed } = candidate;
    const base = build.base.commit;
    const operation = await rulesFor(step).action(step, { ...context, build });
    if (operation.kind !== 'merge') return undefined;
    const start =
      landed.length === 0
        ? base
        : await writeRecordCommit(repo, {
            tree: await treeOf(repo, base),
            parents: [base, ...landed],
            message: 'What has landed\n',
          });
    const { commit } = await this.attempt(backends, [name], start, operation);
    return commit
      ? { ...candidate, commit, tree: await treeOf(repo, commit), operation }
      : undefined;
  }

  private async sidesOf(topics: readonly OnBase[]): Promise<Side[]> {
    const { repo } = this.context;
    const base = this.build.base.commit;
    const changes = await footprints(
      repo.git,
      topics.map(({ commit }) => `${commit} ${base}`),
      (change) => change,
    );
    const root = await writeThrowaway(repo, await treeOf(repo, base), []);
    const sides: Side[] = [];
    for (const topic of topics) {
      const alone = await writeThrowaway(repo, topic.tree, [root]);
      sides.push({
        ...topic,
        alone,
        reach: await reachOf(repo, changes.get(topic.commit), topic.tree),
      });
    }
    return sides;
  }

  private async asPair(backends: Backends, one: Side, other: Side): Promise<void> {
    if (one.builtOn.includes(other.name) || other.builtOn.includes(one.name)) return;
    // One may take back what both have, which does not show against the base.
    const isRelated = haveCommon(one.roots, other.roots);
    if (!isRelated && !overlap(one.reach, other.reach)) return;
    const { operation } = other;
    const history = isRelated && [this.build.base.commit, one.operation.commit, operation.commit];
    const key = digest(one.alone, other.alone, operation.flags, history);
    if (this.knownClean?.get(key)) return;
    const side = isRelated ? 'commit' : 'alone';
    const flags = [
      ...operation.flags.filter((flag) => flag.startsWith('--strategy')),
      '--no-verify-signatures',
      '--no-log',
    ];
    const { isClean } = await this.attempt(backends, [one.name, other.name], one[side], {
      ...operation,
      commit: other[side],
      tag: undefined,
      flags,
    });
    if (isClean) this.knownClean?.set(key, 1);
  }

  /** Notes the conflict, if there is one. Returns the merge, unless that leaves it open. */
  private async attempt(
    backends: Backends,
    topics: readonly string[],
    tip: Oid,
    operation: MergeOperation,
  ): Promise<{ commit?: Oid; isClean: boolean }> {
    let attempt;
    try {
      attempt = await backends.perform(tip, operation, '');
    } catch (error) {
      if (!(error instanceof BadTopic)) throw error;
      this.clashes.push({ topics, files: [] });
      return { isClean: false };
    }
    const conflict = 'conflict' in attempt ? attempt.conflict : undefined;
    if (conflict) {
      const { files } = conflict;
      const how = files.some(({ replay }) => replay) ? 'resolution' : 'rule';
      this.clashes.push({
        topics,
        files: files.map(({ path, stablePath }) => stablePath?.slice(0, -1) ?? path),
        settledBy: attempt.kind === 'made' ? how : undefined,
      });
      for (const { cache } of files) if (cache) this.rerereIds.add(cache.id);
    }
    return { commit: attempt.kind === 'made' ? attempt.commit : undefined, isClean: !conflict };
  }
}
