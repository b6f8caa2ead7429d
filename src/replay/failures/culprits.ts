// Finds what a step conflicts with, by trial merges. Touching the same file proves nothing.
import { treeOf } from '../../git/commit-object.ts';
import { isAncestor, mergeBase } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { nextStep, type Replayed, tipOf } from '../../model/build.ts';
import { groupsWithCommits } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import { isMerge, nameOf, type Step } from '../../model/step.ts';
import type { Backends } from '../backends/backends.ts';
import { stablePath } from '../resolve/conflict-identity.ts';

/** An earlier step with its fixups. */
interface Suspect {
  step: Step;
  topic: Oid | undefined;
  before: Oid;
  after: Oid;
}

/** The names of the base and the earlier steps that the next step's operation conflicts with. */
export async function findCulprits(
  repo: Repository,
  backends: Backends,
  build: Replayed,
  operation: Operation,
): Promise<string[]> {
  const trials = new Trials(repo, backends, operation, build.base.commit);
  const paths = await trials.conflictsOn(tipOf(build));
  const withBase = (await trials.conflictsOn(build.base.commit)).filter((path) =>
    paths.includes(path),
  );
  const suspects = suspectsOf(build);
  const culprits: string[] = [];
  for (const suspect of suspects) {
    const touches = await Promise.all(
      paths.map((path) => isTouched(repo, suspect, path.replace(/~$/, ''))),
    );
    const contested = paths.filter((_, index) => touches[index]);
    if (contested.length > 0 && (await trials.convicts(suspect, contested, withBase))) {
      culprits.push(nameOf(suspect.step));
    }
  }
  // A change taken from one commit may need the earlier steps, and so fail on the bare base. A
  // fixup is sure to.
  const isFixup = nextStep(build)?.kind === 'fixup';
  const blamesBase =
    withBase.length > 0 && !isFixup && (operation.kind === 'merge' || culprits.length === 0);
  if (culprits.length > 0 || (blamesBase && operation.kind === 'merge')) {
    return [...(blamesBase ? [build.base.localRev] : []), ...culprits];
  }

  // No step alone does it, as after a rename: name the one since which it has conflicted.
  for (const { step, before } of suspects.toReversed()) {
    if (!(await trials.conflictsOn(before)).some((path) => paths.includes(path))) {
      return [nameOf(step)];
    }
  }
  return blamesBase ? [build.base.localRev] : [];
}

export async function isTouched(
  repo: Repository,
  { before, after }: Pick<Suspect, 'before' | 'after'>,
  path: string,
): Promise<boolean> {
  const [one, other] = await Promise.all(
    [before, after].map((commit) => repo.objects.info(`${commit}:${path}`)),
  );
  return one?.id !== other?.id;
}

function suspectsOf(build: Replayed): Suspect[] {
  return groupsWithCommits(build).map(({ lead, result, before, after }) => ({
    step: lead,
    topic: isMerge(lead) ? (result.held?.commit ?? lead.topic.commit ?? undefined) : undefined,
    before,
    after,
  }));
}

class Trials {
  constructor(
    private readonly repo: Repository,
    private readonly backends: Backends,
    private readonly operation: Operation,
    private readonly base: Oid,
  ) {}

  async conflictsOn(tip: Oid): Promise<string[]> {
    const { operation } = this;
    const trial =
      operation.kind === 'merge'
        ? { ...operation, flags: [...operation.flags, '--allow-unrelated-histories'] }
        : operation;
    return (await this.backends.trial(tip, trial)).files.map((file) => stablePath(file));
  }

  /** Whether the operation conflicts with this suspect in one of the `contested` paths. */
  async convicts(
    { topic, before, after }: Suspect,
    contested: readonly string[],
    withBase: readonly string[],
  ): Promise<boolean> {
    const { repo, operation, base } = this;
    const hits = async (tip: Oid, paths: readonly string[]): Promise<string[]> =>
      (await this.conflictsOn(tip)).filter((path) => paths.includes(path));
    if (
      topic &&
      operation.kind === 'merge' &&
      (await isAncestor(repo.git, topic, operation.commit))
    ) {
      return false;
    }

    const fresh = contested.filter((path) => !withBase.includes(path));
    if (fresh.length > 0) {
      // Its own change on the bare base: a topic is not to blame for the one that it is built on.
      const alone = await (
        await this.backends.merger()
      ).mergeTrees(await treeOf(repo, before), await treeOf(repo, base), await treeOf(repo, after));
      const trial = alone.clean
        ? await writeRecordCommit(repo, { tree: alone.tree, parents: [base], message: 'trial\n' })
        : (topic ?? after);
      if ((await hits(trial, fresh)).length > 0) return true;
    }
    // Where the base conflicts too, try the topic on the older base that it forked from.
    const fork =
      topic && fresh.length < contested.length ? await mergeBase(repo.git, topic, base) : undefined;
    if (!topic || !fork) return false;
    const atFork = await hits(fork, contested);
    return (await hits(topic, contested)).some(
      (path) => !atFork.includes(path) && withBase.includes(path),
    );
  }
}
