// Keeps the commits of the last build where a step and the tip below it are the same. So reuse runs
// from the top of the sheet down to the first change.
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { asHeld, nextStep, tipOf, type Build } from '../../model/build.ts';
import { compare, isBuiltAs, type Comparison } from '../../model/comparison.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { BuildRecord } from '../../model/record.ts';
import { isMadeByHand, type StepResult } from '../../model/result.ts';
import type { Settings } from '../../model/settings.ts';
import type { Step } from '../../model/step.ts';
import { buildsRef, lastBuild } from '../../store/builds.ts';
import { copyRef } from '../../store/remote-copies.ts';
import { parentsFor } from '../backends/commit-writer.ts';
import { mergingFingerprint, readConditions, resolutionsFingerprint } from './fingerprints.ts';

/** A `check` asks whether the branch is right, so who made its commits, and how, does not matter. */
export type Purpose = 'build' | 'check';

interface Trust {
  /** A merge would give the tree that it gave last time. */
  merges: boolean;
  /** A conflict would be settled as it was last time, with no stop. */
  resolutions: boolean;
  /** A person would do at a stop what was done last time. */
  people: boolean;
}

export class Reuse {
  private compared: { steps: readonly Step[]; comparison: Comparison } | undefined;

  private constructor(
    private readonly repo: Repository,
    private readonly last: BuildRecord | undefined,
    private readonly trust: Trust,
  ) {}

  static async open(
    repo: Repository,
    build: Build,
    settings: Settings,
    purpose: Purpose = 'build',
  ): Promise<Reuse> {
    const last = settings.fresh ? undefined : await lastBuild(repo, build.branch);
    const people = purpose === 'check';
    if (!last || !(people || (await keepsCommits(repo, build, last, settings)))) {
      return new Reuse(repo, undefined, { merges: false, resolutions: false, people });
    }
    const merging = await mergingFingerprint(repo);
    const resolutions =
      settings.autocontinue &&
      last.results.some((result) => result.conflicts) &&
      last.resolutions === (await resolutionsFingerprint(repo));
    return new Reuse(repo, last, {
      merges: (last.conditions?.merging ?? merging) === merging,
      resolutions,
      people,
    });
  }

  /** The last build's result for the next step, if running it is sure to give that again. */
  async find(build: Build, operation: Operation): Promise<StepResult | undefined> {
    const { trust } = this;
    const found = await this.earlier(build);
    if (!found || isMadeByHand(found)) return this.findHandMade(build);
    if (found.stopped || (found.conflicts && !trust.resolutions)) return undefined;
    if (isPastPause(build) && !trust.people) return undefined;
    if (operation.kind === 'exec' && found.tip === tipOf(build)) return found;
    const isSure = trust.merges || operation.kind === 'exec' || operation.kind === 'mark';
    return isSure && (await this.fits(found, build, operation)) ? found : undefined;
  }

  /** What a person did at the next step last time, if that may stand in for doing it again. */
  async findHandMade(build: Build): Promise<StepResult | undefined> {
    const found = this.trust.people ? await this.earlier(build) : undefined;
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
    const step = nextStep(build);
    if (!step || !this.last) return undefined;
    if (this.compared?.steps !== build.steps) {
      this.compared = { steps: build.steps, comparison: compare(build, this.last) };
    }
    const old = this.compared.comparison.earlier.get(step);
    if (old?.before !== tipOf(build) || !isBuiltAs(asHeld(build, step), old)) return undefined;
    return (await this.repo.objects.info(old.result.tip))?.type === 'commit'
      ? old.result
      : undefined;
  }

  // A record can come from a remote, so its commit must really have the parents that it claims.
  private async fits({ tip }: StepResult, build: Build, operation: Operation): Promise<boolean> {
    const { parents } = await readCommit(this.repo, tip);
    return parents.join() === (await parentsFor(this.repo, tipOf(build), operation)).join();
  }
}

/** Anything may have changed during a pause, so the steps after it are done again. */
export function isPastPause({ steps, results }: Build): boolean {
  const pause = steps.findIndex((step) => step.kind === 'pause');
  return pause >= 0 && pause < results.length;
}

/** Your own commits are made again when your settings change. What a colleague published stays. */
async function keepsCommits(
  repo: Repository,
  build: Build,
  last: BuildRecord,
  settings: Settings,
): Promise<boolean> {
  if (!last.conditions) return true;
  const { identity, committing } = await readConditions(repo, settings);
  if (identity === last.conditions.identity) return committing === last.conditions.committing;
  const published = await readRef(repo, copyRef(settings.remote, buildsRef(build.branch)));
  return published !== null && isAncestor(repo.git, last.id, published);
}
