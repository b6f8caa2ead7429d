// Names the work on a branch that its new build lacks, and that no step accounts for: a commit by
// hand, an amended merge, a commit made at a pause. Another program's build of the sheet is not.
import { type Context, silenced } from '../../context.ts';
import { type Commit, readCommit, treeOf } from '../../git/commit-object.ts';
import { lineAbove } from '../../git/rev-list.ts';
import { type Attempt, BadTopic } from '../../model/attempt.ts';
import { type Build, groupsWithCommits, tipOf } from '../../model/build.ts';
import { compare } from '../../model/comparison.ts';
import { type Group, groupsOf } from '../../model/group.ts';
import { type CommitSummary, describeCommit, type Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { BuildRecord } from '../../model/record.ts';
import { isMadeByHand } from '../../model/result.ts';
import {
  atCommit,
  describeStep,
  type FixupStep,
  isMissing,
  type Step,
  topicOf,
} from '../../model/step.ts';
import { buildsRef } from '../../store/builds.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { count, quote, shortId } from '../../wording.ts';
import type { Backends } from '../backends/backends.ts';
import { commitOf } from '../instructions/instruction.ts';
import { fixupName } from '../instructions/recorded-fixups.ts';
import { rulesFor } from '../instructions/registry.ts';
import { alignHistory, type Move } from '../reuse/alignment.ts';
import { beyondPlainMerge, changeByHand, notMadeByBuilds } from './hand-made.ts';
import { keepingHint } from '../fixups/keeping-hint.ts';

export interface Replacement {
  build: Build;
  last: BuildRecord | undefined;
  /** The tips that the build takes the place of. */
  replaced: readonly Oid[];
  /** The old tips of the branches built before this one, whose commits are their own matter. */
  others: readonly Oid[];
}

interface Loss {
  commit: CommitSummary;
  /** Its step, if the sheet has one. */
  step?: Step;
  /** The last line of that step's group. */
  above?: Step;
  /** A commit with what it holds beyond what that step, or a plain merge, would give. */
  fixup?: Oid;
}

/** `backends` must be dry ones. Returns the commits that its hints name. */
export async function warnOfLostWork(
  context: Context,
  backends: Backends,
  replacement: Replacement,
): Promise<Oid[]> {
  const { build, replaced } = replacement;
  const finder = new LossFinder(silenced(context), backends, replacement);
  const losses: Loss[] = [];
  for (const tip of replaced.filter((id) => id !== tipOf(build))) {
    losses.push(...(await finder.lostFrom(tip)));
  }
  if (losses.length === 0) return [];
  const fixups = await Fixups.open(context.repo, build.sheet);
  const hints: string[] = [];
  for (const loss of losses.slice(0, 5).reverse()) {
    hints.push(
      keepingHint(context.settings, loss.fixup ?? loss.commit.id, await hintFor(loss, fixups)),
    );
  }
  if (
    build.remoteTip !== replacement.last?.tip &&
    replaced.includes(build.remoteTip ?? '') &&
    !context.settings.fetch
  ) {
    hints.unshift(
      "if another clone has built it, rebuild with --fetch: plain 'git fetch' brings no sheets, builds or requests",
    );
  }
  context.listener.warn({
    message: `'${build.branch}' had ${count(losses.length, 'commit')} made by hand, which the rebuild leaves out`,
    details: losses.map(({ commit, step }) => describeCommit(commit) + (step ? ' (amended)' : '')),
    hints: [...hints, `they stay reachable from ${buildsRef(build.branch)}`],
  });
  return losses.flatMap(({ fixup }) => fixup ?? []);
}

/** `fixups` only lends its names; nothing is stored. */
async function hintFor(
  { commit: { id, parents }, step, above, fixup }: Loss,
  fixups: Fixups,
): Promise<string> {
  const start = `to keep ${shortId(id)},`;
  const line = `'fixup ${shortId(fixup ?? '')}'`;
  if (step && step.origin !== 'line' && fixup) {
    return `${start} run: git update-ref ${quote((await fixups.add(fixupName(step), fixup)).ref)} ${shortId(fixup)}`;
  }
  if (step) {
    return `${start} add ${line} below '${describeStep(above ?? step, 'rev')}' to the sheet`;
  }
  const lines =
    parents.length > 1
      ? parents.slice(1).map((parent) => `'merge ${shortId(parent)}'`)
      : [`'pick ${shortId(id)}'`];
  return `${start} add ${[...lines, ...(fixup ? [line] : [])].join(' and ')} to the sheet`;
}

class LossFinder {
  private readonly seen = new Set<Oid>();
  /** The steps of the new build, and then those that only the last one had. */
  private readonly groups: Group[];
  private made: Promise<(Commit & { group: Group })[]> | undefined;

  constructor(
    private readonly context: Context,
    private readonly backends: Backends,
    private readonly replacement: Replacement,
  ) {
    const { build, last } = replacement;
    const dropped = last ? compare(build, last).dropped.map(({ step }) => step) : [];
    this.groups = [
      ...groupsOf(build.steps),
      ...groupsOf(last?.steps ?? []).filter(({ lead }) => dropped.includes(lead)),
    ];
  }

  async lostFrom(old: Oid): Promise<Loss[]> {
    const { repo } = this.context;
    const { build, last, others } = this.replacement;
    if (old === last?.tip && !last.results.some(isMadeByHand)) return [];
    const tip = tipOf(build);
    const line = await lineAbove(repo.git, old, [tip, ...others]);
    const suspects = (await notMadeByBuilds(this.context, build.branch, line)).filter(
      ({ id }) => !this.seen.has(id),
    );
    if (suspects.length === 0) return [];

    const isSameTree = (await treeOf(repo, old)) === (await treeOf(repo, tip));
    const moves = await alignHistory(
      repo,
      old,
      tip,
      this.groups.map(({ lead }) => lead),
    );
    const losses: Loss[] = [];
    for (const commit of suspects) {
      this.seen.add(commit.id);
      // With the same files in the end, no merge can have held anything that is now lacking.
      if (isSameTree && commit.parents.length > 1) continue;
      const loss = await this.lossIn(
        commit,
        moves.filter((move) => move.commit.id === commit.id),
      );
      if (loss) losses.push(loss);
    }
    return losses;
  }

  private async lossIn(commit: CommitSummary, moves: readonly Move[]): Promise<Loss | undefined> {
    const { repo } = this.context;
    const { build } = this.replacement;
    const isPlain = commit.parents.length < 2;
    const { message } = await readCommit(repo, commit.id);
    const made = await this.madeCommits();
    if (build.steps.some((step) => topicOf(step)?.commit === commit.id)) return undefined;
    if (made.some((own) => own.tree === commit.tree && (!isPlain || own.message === message))) {
      return undefined;
    }

    const namesake = isPlain ? made.find((own) => own.message === message)?.group : undefined;
    const groups = moves.map(
      ({ step }) => this.groups.find(({ lead }) => lead === step) ?? namesake,
    );
    const trees = await this.replay(commit, groups, moves);
    if (trees?.some(({ tree }) => tree === commit.tree)) return undefined;
    const [parent] = commit.parents;
    const isEmpty = parent !== undefined && commit.tree === (await treeOf(repo, parent));
    if (
      isPlain &&
      !isEmpty &&
      (await this.backends.effectOf(commit.id, tipOf(build))) === 'nothing'
    ) {
      return undefined;
    }

    const [step, pure] = [groups.at(-1)?.lead, trees?.at(-1)];
    if (!step || !pure || !build.steps.includes(step)) {
      return { commit, fixup: await beyondPlainMerge(this.backends, commit) };
    }
    const fixup = await changeByHand(repo, pure.tree, commit.tree, step);
    if ((await this.backends.effectOf(fixup, tipOf(build))) === 'nothing') return undefined;
    const above = groups
      .at(-1)
      ?.fixups.findLast(
        (each) =>
          each.origin === 'line' &&
          !each.pair?.leftOut &&
          (each.pair?.owner || fixupName(step)) === fixupName(step),
      );
    return { commit, step, above, fixup };
  }

  /** What its steps give on the commit's parent, after each fixup; undefined if they cannot run. */
  private async replay(
    { parents: [parent] }: CommitSummary,
    groups: readonly (Group | undefined)[],
    moves: readonly Move[],
  ): Promise<{ tree: Oid }[] | undefined> {
    const { context, backends } = this;
    const stages: { tree: Oid }[] = [];
    let tip = parent;
    for (const [index, group] of groups.entries()) {
      if (!group || !tip || isMissing(group.lead)) return undefined;
      const merged = moves[index]?.topic;
      const lead = merged ? atCommit(group.lead, merged) : group.lead;
      for (const operation of await this.operationsOf(lead, group.fixups)) {
        const attempt: Attempt = await backends.perform(tip, operation, '').catch(unlessBadTopic);
        if (attempt.kind !== 'made' && attempt.kind !== 'contained') {
          return stages.length > 0 ? stages : undefined;
        }
        if (attempt.kind === 'made') tip = attempt.commit;
        stages.push({ tree: await treeOf(context.repo, tip) });
      }
    }
    return stages;
  }

  private async operationsOf(lead: Step, fixups: readonly FixupStep[]): Promise<Operation[]> {
    const { build } = this.replacement;
    const folds = fixups.flatMap(({ topic: { commit }, pair }): Operation[] =>
      commit && !pair?.leftOut ? [{ kind: 'fold', commit }] : [],
    );
    if (lead.kind === 'fixup') return [{ kind: 'pick', commit: commitOf(lead.topic) }, ...folds];
    if (lead.kind === 'series' || lead.kind === 'pause' || lead.kind === 'exec') return [];
    const action = await rulesFor(lead).action(lead, { ...this.context, build });
    return action.kind === 'passed' || action.kind === 'pause' || action.kind === 'expand'
      ? []
      : [action, ...folds];
  }

  private madeCommits(): Promise<(Commit & { group: Group })[]> {
    return (this.made ??= Promise.all(
      groupsWithCommits(this.replacement.build).map(async (group) => ({
        ...(await readCommit(this.context.repo, group.after)),
        group,
      })),
    ));
  }
}

function unlessBadTopic(error: unknown): Attempt {
  if (error instanceof BadTopic) {
    return { kind: 'blocked', reason: { kind: 'text', text: error.message } };
  }
  throw error;
}
