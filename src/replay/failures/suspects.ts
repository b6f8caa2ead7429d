// The earlier steps of a build that a conflict may be due to, found with no merge.
import { splitNul } from '../../bytes.ts';
import { footprints } from '../../git/diff-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { withParents } from '../../git/tree-object.ts';
import { groupsWithCommits, type Replayed } from '../../model/build.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, type Step } from '../../model/step.ts';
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

  constructor(private readonly repo: Repository) {}

  async in(build: Replayed): Promise<Suspect[]> {
    const { touched } = this;
    const groups = groupsWithCommits(build).map((group) => ({
      ...group,
      span: `${group.after} ${group.before}`,
    }));
    const unknown = groups.filter(({ span }) => !touched.has(span));
    const found = await footprints(
      this.repo.git,
      unknown.map(({ span }) => span),
      ({ paths }) => paths,
    );
    for (const { span, after } of unknown) {
      touched.set(span, new Set(splitNul(found.get(after) ?? '').flatMap(withParents)));
    }
    return groups.map(({ lead, result, before, after, span }) => ({
      step: lead,
      topic: isMerge(lead) ? (result.held?.commit ?? lead.topic.commit ?? undefined) : undefined,
      before,
      after,
      paths: touched.get(span) ?? new Set(),
    }));
  }
}

export function touches({ paths }: Suspect, file: ConflictFile): boolean {
  const stable = file.stablePath ?? stablePath(file);
  return paths.has(stable === file.path ? stable : stable.slice(0, -1));
}
