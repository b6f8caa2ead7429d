// Keeps the commits of the last build where a step's inputs are the same. A step's key covers the
// tip below it, so reuse runs from the top down to the first change.
import { digest } from '../../digest.ts';
import { readCommit, treeOf } from '../../git/commit-object.ts';
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import { lastBuild } from '../../store/builds.ts';
import type { Build, Settings } from '../../store/checkpoint.ts';
import type { Operation, StepResult } from '../../store/step.ts';
import { parentsFor } from '../sides/commit-writer.ts';
import { configFingerprint, resolutionsFingerprint } from './fingerprints.ts';

export class Reuse {
  private constructor(
    private readonly repo: Repository,
    private readonly config: string,
    private readonly earlier: Map<string | undefined, StepResult>,
    /** Whether a conflict would be settled as it was last time, with no stop. */
    private readonly trustsResolutions: boolean,
  ) {}

  static async open(repo: Repository, build: Build, settings: Settings): Promise<Reuse> {
    const [config, last] = await Promise.all([
      configFingerprint(repo, settings),
      lastBuild(repo, build.branch),
    ]);
    const isOff = settings.fresh || build.results.some((result) => result.stopped);
    const results = isOff ? [] : (last?.results ?? []);
    const trusts =
      settings.autocontinue &&
      results.some((result) => result.conflicts) &&
      last?.resolutions === (await resolutionsFingerprint(repo));
    return new Reuse(repo, config, new Map(results.map((result) => [result.key, result])), trusts);
  }

  keyOf(tip: Oid, operation: Operation): string {
    return digest(
      this.config,
      tip,
      Object.entries<unknown>(operation)
        .filter(([, value]) => value !== undefined)
        .sort(),
    );
  }

  /** The last build's result, if running the step is sure to give it again. */
  async find(tip: Oid, operation: Operation): Promise<StepResult | undefined> {
    const found = await this.candidate(tip, operation);
    return found && !found.stopped && (!found.conflicts || this.trustsResolutions)
      ? found
      : undefined;
  }

  /** The last build's commit, if `made` turned out the same. */
  async twinOf(tip: Oid, operation: Operation, made: Oid): Promise<Oid | undefined> {
    const found = await this.candidate(tip, operation);
    return found && (await treeOf(this.repo, found.tip)) === (await treeOf(this.repo, made))
      ? found.tip
      : undefined;
  }

  end(): void {
    this.earlier.clear();
  }

  // A record can come from a remote, so its commit must really have the parents that it claims.
  private async candidate(tip: Oid, operation: Operation): Promise<StepResult | undefined> {
    const { repo } = this;
    const found = this.earlier.get(this.keyOf(tip, operation));
    if (!found || (await repo.objects.info(found.tip))?.type !== 'commit') return undefined;
    const { parents } = await readCommit(repo, found.tip);
    return parents.join() === (await parentsFor(repo, tip, operation)).join() ? found : undefined;
  }
}
