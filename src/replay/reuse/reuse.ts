// Keeps the commits of the last build where a step and the tip below it are the same. So reuse runs
// from the top of the sheet down to the first change.
import type { Context } from '../../context.ts';
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import {
  asHeld,
  type Build,
  type BuiltStep,
  nextStep,
  type Setback,
  setbackOf,
  tipOf,
} from '../../model/build.ts';
import { compare, type Comparison, isBuiltAs, isSameStep } from '../../model/comparison.ts';
import { groupAt } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { BuildRecord } from '../../model/record.ts';
import { isMadeByHand, needsResolutions, type StepResult } from '../../model/result.ts';
import { nameOf, type Step } from '../../model/step.ts';
import { remembered } from '../../remembered.ts';
import { buildsRef, lastBuild } from '../../store/builds.ts';
import { hasMergeDrivers, mergingFingerprint } from '../../store/merge-settings.ts';
import { copyRef } from '../../store/remote-copies.ts';
import { parentsFor } from '../backends/commit-writer.ts';
import { readConditions, resolutionsFingerprint } from './fingerprints.ts';

/** A `check` asks whether the branch is right, so who made its commits, and how, does not matter. */
export type Purpose = 'build' | 'check';

interface Trust {
  /** A merge would give the tree that it gave last time. */
  merges: boolean;
  /** A conflict would find the resolutions that it found last time. */
  sameResolutions: boolean;
  /** Those would also settle it with no stop. */
  settlesUnasked: boolean;
  /** What a person committed at a stop last time stands in for stopping again. */
  reuseManualCommits: boolean;
}

export class Reuse {
  private compared: { steps: readonly Step[]; comparison: Comparison } | undefined;
  private parents: Map<Oid, readonly Oid[] | undefined> | undefined;

  private constructor(
    private readonly repo: Repository,
    private readonly last: BuildRecord | undefined,
    private readonly trust: Trust,
  ) {}

  static async open(context: Context, build: Build, purpose: Purpose = 'build'): Promise<Reuse> {
    const { repo, settings } = context;
    const last = settings.fresh ? undefined : await lastBuild(repo, build.branch);
    const reuseManualCommits = purpose === 'check';
    if (!last || !(reuseManualCommits || (await keepsCommits(context, build, last)))) {
      return new Reuse(repo, undefined, {
        merges: false,
        sameResolutions: false,
        settlesUnasked: false,
        reuseManualCommits,
      });
    }
    const merging = await mergingFingerprint(repo);
    const sameResolutions =
      last.results.some((result) => result.conflicts) &&
      last.resolutions === (await resolutionsFingerprint(repo, last, build.rules));
    return new Reuse(repo, last, {
      merges: (last.conditions?.merging ?? merging) === merging,
      sameResolutions,
      settlesUnasked: sameResolutions && settings.autocontinue,
      reuseManualCommits,
    });
  }

  /** Whether there is a last build to reuse that started where this one does. */
  hasBase({ base, appends }: Build): boolean {
    return base.commit === (appends ? this.last?.tip : this.last?.base.commit);
  }

  /** The last build's result for the next step, if running it is sure to give that again. */
  async find(build: Build, operation: Operation): Promise<StepResult | undefined> {
    const { trust } = this;
    const found = await this.earlier(build);
    if (!found || isMadeByHand(found)) return this.findHandMade(build);
    const isSettled = needsResolutions(found) ? trust.settlesUnasked : trust.sameResolutions;
    if (found.stopped || (found.conflicts && !isSettled)) return undefined;
    if (isPastPause(build) && !trust.reuseManualCommits) return undefined;
    if (operation.kind === 'exec' && found.tip === tipOf(build)) return found;
    const isSure = trust.merges || operation.kind === 'exec' || operation.kind === 'mark';
    return isSure && (await this.fits(found, build, operation)) ? found : undefined;
  }

  /** Why the last build went without the next step, if that was a conflict that it is sure to meet again. */
  findConflict(build: Build): Omit<Setback, 'held'> | undefined {
    const [step, old] = [nextStep(build), this.counterpart(build)];
    if (!step || !old || !this.trust.merges || !this.trust.sameResolutions) return undefined;
    // We cannot see that a driver's program has been mended.
    if (hasMergeDrivers(this.repo)) return undefined;
    const { leftOutBy, reason, conflicts, rerereIds, conflictsWith = [], suggested } = old.result;
    if (leftOutBy !== 'policy' || !conflicts || reason?.kind !== 'conflict') return undefined;
    const isOwn =
      !reason.fixup && !reason.olderFailsToo && !reason.isSettled && !reason.ruleFailure;
    const names = [build.base.localRev, ...build.steps.map((each) => nameOf(each))];
    const isSame =
      isSameStep(step, old.step) && conflictsWith.every((name) => names.includes(name));
    const isFirstTry =
      !setbackOf(build, step) && groupAt(build.steps, build.results.length).lead === step;
    return isOwn && isSame && isFirstTry
      ? { reason, conflicts, rerereIds, conflictsWith, suggested }
      : undefined;
  }

  /** Whether the tip had the next step already, last time. */
  madeNoCommit(build: Build): boolean {
    return this.counterpart(build)?.result.outcome === 'contained';
  }

  /** What a person did at the next step last time, if that may stand in for doing it again. */
  async findHandMade(build: Build): Promise<StepResult | undefined> {
    const found = this.trust.reuseManualCommits ? await this.earlier(build) : undefined;
    return found && isMadeByHand(found) ? found : undefined;
  }

  /** The last build's commit for the next step, if `made` turned out to have its tree. */
  async sameTreeCommit(build: Build, operation: Operation, made: Oid): Promise<Oid | undefined> {
    const { repo } = this;
    const found = await this.earlier(build);
    if (!found || !(await this.fits(found, build, operation))) return undefined;
    return (await treeOf(repo, found.tip)) === (await treeOf(repo, made)) ? found.tip : undefined;
  }

  private async earlier(build: Build): Promise<StepResult | undefined> {
    const [step, old] = [nextStep(build), this.counterpart(build)];
    if (!step || !old || !isBuiltAs(asHeld(build, step), old)) return undefined;
    return (await this.lookUp(old.result.tip)) && old.result;
  }

  /** The next step in the last build, if it ran on the same tip. */
  private counterpart(build: Build): BuiltStep | undefined {
    const step = nextStep(build);
    if (!step || !this.last) return undefined;
    if (this.compared?.steps !== build.steps) {
      this.compared = { steps: build.steps, comparison: compare(build, this.last) };
    }
    const old = this.compared.comparison.earlier.get(step);
    return old?.before === tipOf(build) ? old : undefined;
  }

  /** The parents of a commit of the last build, if this clone has it. All are asked for at once. */
  private async lookUp(id: Oid): Promise<readonly Oid[] | undefined> {
    const { repo, last } = this;
    const read = async (tip: Oid): Promise<[Oid, Oid[] | undefined]> => [
      tip,
      (await repo.objects.findCommit(tip)) && (await readCommit(repo, tip)).parents,
    ];
    this.parents ??= new Map(await Promise.all((last?.results ?? []).map(({ tip }) => read(tip))));
    return this.parents.get(id);
  }

  // A record can come from a remote, so its commit must really have the parents that it claims.
  private async fits({ tip }: StepResult, build: Build, operation: Operation): Promise<boolean> {
    return (
      (await this.lookUp(tip))?.join() ===
      (await parentsFor(this.repo, tipOf(build), operation)).join()
    );
  }
}

const firstPause = remembered((steps: readonly Step[]) =>
  steps.findIndex((step) => step.kind === 'pause'),
);

/** Anything may have changed during a pause, so the steps after it are done again. */
export function isPastPause({ steps, results }: Build): boolean {
  const pause = firstPause(steps);
  return pause >= 0 && pause < results.length;
}

/** Your own commits are made again when your settings change. What a colleague published stays. */
async function keepsCommits(context: Context, build: Build, last: BuildRecord): Promise<boolean> {
  const { repo, settings } = context;
  if (!last.conditions) return true;
  const { identity, committing } = await readConditions(context);
  if (identity === last.conditions.identity) return committing === last.conditions.committing;
  const published = await readRef(repo, copyRef(settings.remote, buildsRef(build.branch)));
  return published !== null && isAncestor(repo.git, last.id, published);
}
