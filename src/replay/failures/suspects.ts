// The earlier steps of a build that a conflict may be due to, found with no merge.
import { treeOf } from '../../git/commit-object.ts';
import { withParents } from '../../git/tree-object.ts';
import { groupsWithCommits, type Replayed } from '../../model/build.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, type Step } from '../../model/step.ts';
import { allEnded } from '../../problem.ts';
import type { Backends } from '../backends/backends.ts';
import { stablePath } from '../resolve/conflict-identity.ts';

/** An earlier step with its fixups. */
export interface Suspect {
  step: Step;
  topic: Oid | undefined;
  before: Oid;
  after: Oid;
  /** The paths that it changes, and their folders. */
  paths: ReadonlySet<string>;
}

export class Suspects {
  private readonly touched = new Map<string, Set<string>>();

  constructor(private readonly backends: Backends) {}

  in(build: Replayed): Promise<Suspect[]> {
    return allEnded(
      groupsWithCommits(build).map(async ({ lead, result, before, after }) => ({
        step: lead,
        topic: isMerge(lead) ? (result.held?.commit ?? lead.topic.commit ?? undefined) : undefined,
        before,
        after,
        paths: await this.pathsBetween(before, after),
      })),
    );
  }

  private async pathsBetween(before: Oid, after: Oid): Promise<Set<string>> {
    const { backends, touched } = this;
    const known = touched.get(before + after);
    if (known) return known;
    const changes = await backends.changesTo(before, await treeOf(backends.context.repo, after));
    const paths = new Set(changes.flatMap(({ path }) => withParents(path)));
    touched.set(before + after, paths);
    return paths;
  }
}

export function touches({ paths }: Suspect, file: ConflictFile): boolean {
  const stable = file.stablePath ?? stablePath(file);
  return paths.has(stable === file.path ? stable : stable.slice(0, -1));
}
