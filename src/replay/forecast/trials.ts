// Merges each topic into the base, and then the pairs that can conflict once both are there.
import * as v from 'valibot';
import type { Context } from '../../context.ts';
import { digest } from '../../digest.ts';
import { treeOf, writeThrowaway } from '../../git/commit-object.ts';
import { footprints } from '../../git/diff-tree.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { BadTopic } from '../../model/attempt.ts';
import type { Build } from '../../model/build.ts';
import type { Clash } from '../../model/forecast.ts';
import type { Oid } from '../../model/objects.ts';
import type { MergeOperation } from '../../model/operation.ts';
import type { MergeStep } from '../../model/step.ts';
import { Cache } from '../../store/cache.ts';
import type { Backends } from '../backends/backends.ts';
import { rulesFor } from '../instructions/registry.ts';
import { haveCommon, overlap, reachOf } from './overlap.ts';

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

export class Trials {
  readonly clashes: Clash[] = [];
  /** The entries of rerere's cache that were asked. */
  readonly rerereIds = new Set<string>();

  /** `backends` must be dry ones. `merging` stands for the settings of merges; without it nothing is remembered. */
  constructor(
    private readonly context: Context,
    private readonly backends: Backends,
    private readonly build: Build,
    private readonly merging: string | undefined,
  ) {}

  /** Returns those that can go on the base. */
  async run(candidates: readonly Candidate[]): Promise<Candidate[]> {
    const merged: OnBase[] = [];
    for (const candidate of candidates) {
      const found = await this.onBase(candidate);
      if (found) merged.push(found);
    }
    await this.inPairs(merged);
    return merged;
  }

  private async onBase(candidate: Candidate): Promise<OnBase | undefined> {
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
    const commit = await this.attempt([name], start, operation);
    return commit
      ? { ...candidate, commit, tree: await treeOf(repo, commit), operation }
      : undefined;
  }

  private async inPairs(topics: readonly OnBase[]): Promise<void> {
    const {
      context: { repo },
      build: { base },
      clashes,
    } = this;
    const changes = await footprints(
      repo.git,
      topics.map(({ commit }) => `${commit} ${base.commit}`),
      (change) => change,
    );
    const baseTree = await treeOf(repo, base.commit);
    const root = await writeThrowaway(repo, baseTree, []);
    const sides = [];
    for (const topic of topics) {
      // With this for its only past, a merge walks no history.
      const alone = await writeThrowaway(repo, topic.tree, [root]);
      sides.push({
        ...topic,
        alone,
        reach: await reachOf(repo, changes.get(topic.commit), topic.tree),
      });
    }

    const knownClean = new Cache(repo, 'pairs', v.literal(1), 50_000, this.merging);
    for (const [index, one] of sides.entries()) {
      for (const other of sides.slice(index + 1)) {
        if (one.builtOn.includes(other.name) || other.builtOn.includes(one.name)) continue;
        // One may take back what both have, which does not show against the base.
        const isRelated = haveCommon(one.roots, other.roots);
        if (!isRelated && !overlap(one.reach, other.reach)) continue;
        const { operation } = other;
        const history = isRelated && [base.commit, one.operation.commit, operation.commit];
        const key = digest(baseTree, one.tree, other.tree, operation.flags, history);
        if (this.merging && knownClean.get(key)) continue;
        const side = isRelated ? 'commit' : 'alone';
        const before = clashes.length;
        const flags = operation.flags.filter((flag) => flag.startsWith('--strategy'));
        await this.attempt([one.name, other.name], one[side], {
          ...operation,
          commit: other[side],
          tag: undefined,
          flags: [...flags, '--no-verify-signatures', '--no-log'],
        });
        if (this.merging && clashes.length === before) knownClean.set(key, 1);
      }
    }
    knownClean.save();
  }

  /** Notes the conflict, if there is one. Returns the merge, unless that leaves it open. */
  private async attempt(
    topics: readonly string[],
    tip: Oid,
    operation: MergeOperation,
  ): Promise<Oid | undefined> {
    let attempt;
    try {
      attempt = await this.backends.perform(tip, operation, '');
    } catch (error) {
      if (!(error instanceof BadTopic)) throw error;
      this.clashes.push({ topics, files: [] });
      return undefined;
    }
    if ('conflict' in attempt && attempt.conflict) {
      const { files } = attempt.conflict;
      const how = files.some(({ replay }) => replay) ? 'resolution' : 'rule';
      this.clashes.push({
        topics,
        files: files.map(({ path, stablePath }) => stablePath?.slice(0, -1) ?? path),
        settledBy: attempt.kind === 'made' ? how : undefined,
      });
      for (const { cache } of files) if (cache) this.rerereIds.add(cache.id);
    }
    return attempt.kind === 'made' ? attempt.commit : undefined;
  }
}
