// Finds what a step conflicts with. Touching the same file proves nothing, and to merge the whole
// step with each suspect takes too long; so only the conflicted files are merged again.
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { isTextConflict } from '../../git/rerere.ts';
import { nextStep, type Replayed, tipOf } from '../../model/build.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import { nameOf } from '../../model/step.ts';
import { allEnded } from '../../problem.ts';
import type { Backends } from '../backends/backends.ts';
import { stablePath } from '../resolve/conflict-identity.ts';
import { atOurPaths, authorsOf, spoilersOf } from './blame-file.ts';
import { type Suspect, Suspects, touches } from './suspects.ts';

export class Culprits {
  private readonly suspects: Suspects;

  private readonly repo: Repository;

  /** `isBuiltOn` is for a caller that has walked the topics already. */
  constructor(
    private readonly backends: Backends,
    private readonly isBuiltOn = (commit: Oid, topic: Oid): Promise<boolean> =>
      isAncestor(backends.context.repo.git, topic, commit),
  ) {
    this.repo = backends.context.repo;
    this.suspects = new Suspects(backends);
  }

  /** The names of the base and the earlier steps that the next step's operation conflicts with. `met` is that conflict. */
  async find(
    build: Replayed,
    operation: Operation,
    met?: readonly ConflictFile[],
  ): Promise<string[]> {
    const files = met ?? (await this.trial(tipOf(build), operation));
    const paths = new Set(files.map((file) => file.stablePath ?? stablePath(file)));
    // Before a step that renames it, the file has another path.
    const isOneOfThem = (file: ConflictFile): boolean =>
      paths.has(stablePath(file)) ||
      files.some(
        ({ base, theirs }) =>
          base && theirs && base.id === file.base?.id && theirs.id === file.theirs?.id,
      );
    const isClean = async (tip: Oid): Promise<boolean> =>
      !(await this.trial(tip, operation)).some(isOneOfThem);
    const all = await this.suspects.in(build);
    const ours = await atOurPaths(this.repo, files, build.base.commit, tipOf(build));
    const touching = all.filter((suspect) => ours.some((file) => touches(suspect, file)));

    const isUntouched = (file: ConflictFile): boolean =>
      isTextConflict(file) && !touching.some((suspect) => touches(suspect, file));
    const isMergeStep = operation.kind === 'merge';
    const [convicted, withBase] = await allEnded([
      this.convict(touching, ours, operation, tipOf(build)),
      all.length === 0 ||
        (isMergeStep && ours.some(isUntouched)) ||
        isClean(build.base.commit).then((clean) => !clean),
    ]);
    const names = convicted.map(({ step }) => nameOf(step));
    // A change taken from one commit may need the earlier steps, and so fail on the bare base. A
    // fixup is sure to.
    const blamesBase =
      withBase && nextStep(build)?.kind !== 'fixup' && (isMergeStep || names.length === 0);
    if (names.length > 0 || withBase) {
      return [...(blamesBase ? [build.base.localRev] : []), ...names];
    }
    // No file shows it, as after a rename: name the step since which it has conflicted.
    return (await bisect(all, isClean)).map(({ step }) => nameOf(step));
  }

  private async convict(
    suspects: readonly Suspect[],
    files: readonly ConflictFile[],
    operation: Operation,
    tip: Oid,
  ): Promise<Suspect[]> {
    const { repo } = this;
    const guilty = new Set<Suspect>();
    const rejects =
      operation.kind === 'patch' ? await this.backends.rejectsOf(tip, operation) : undefined;
    for (const file of files) {
      const own = suspects.filter((suspect) => touches(suspect, file));
      if (own.every((suspect) => guilty.has(suspect))) continue;
      const text = rejects?.get(file.path);
      // Trying a patch's hunks costs less than a merge, and leaves few to be merged.
      const likely = text === undefined ? own : await spoilersOf(repo, own, file.path, text);
      const found = file.patch ? likely : await authorsOf(repo, likely, file, tip);
      for (const suspect of found) guilty.add(suspect);
    }
    // A topic does not conflict with what it is built on.
    for (const suspect of guilty) {
      const { topic } = suspect;
      if (topic && operation.kind === 'merge' && (await this.isBuiltOn(operation.commit, topic))) {
        guilty.delete(suspect);
      }
    }
    return suspects.filter((suspect) => guilty.has(suspect));
  }

  private async trial(tip: Oid, operation: Operation): Promise<readonly ConflictFile[]> {
    const trial =
      operation.kind === 'merge'
        ? { ...operation, flags: [...operation.flags, '--allow-unrelated-histories'] }
        : operation;
    return (await this.backends.trial(tip, trial)).files;
  }
}

/** One before which the operation is clean, and after which it is not. It is clean on the base. */
async function bisect(
  suspects: readonly Suspect[],
  isClean: (tip: Oid) => Promise<boolean>,
): Promise<Suspect[]> {
  if (suspects.length < 2) return [...suspects];
  const half = suspects.length >> 1;
  const isLater = await isClean(suspects[half]?.before ?? '');
  return bisect(isLater ? suspects.slice(half) : suspects.slice(0, half), isClean);
}
