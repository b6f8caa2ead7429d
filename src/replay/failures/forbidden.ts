// What `forbid` rules out: the commits on a branch's first-parent line that the base lacks.
import type { Git } from '../../git/process.ts';
import { listCommits } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import type { ForbidLine } from '../../model/step.ts';
import type { Violation } from '../../model/violation.ts';

export class Forbidden {
  private constructor(private readonly lines: readonly Violation[]) {}

  static async load(git: Git, rules: readonly ForbidLine[], base: Oid | null): Promise<Forbidden> {
    const lines = rules.map(async ({ topic: { localRev, commit } }) => ({
      rev: localRev,
      commits: await listCommits(git, {
        from: commit ? [commit] : [],
        not: base ? [base] : [],
        firstParent: true,
      }),
    }));
    return new Forbidden(await Promise.all(lines));
  }

  /** The first rule that bringing in these commits would break. */
  violatedBy(commits: Pick<ReadonlySet<Oid>, 'has'>): Violation | undefined {
    return this.lines
      .map(({ rev, commits: line }) => ({ rev, commits: line.filter(({ id }) => commits.has(id)) }))
      .find((found) => found.commits.length > 0);
  }
}
