// What `forbid` rules out: the commits on a branch's first-parent line that the base lacks.
import type { Oid } from '../../git/objects.ts';
import type { Git } from '../../git/process.ts';
import { listCommits, type CommitSummary } from '../../git/rev-list.ts';
import type { Step } from '../../store/step.ts';
import { count, shortId } from '../../wording.ts';

export interface Violation {
  rev: string;
  commits: CommitSummary[];
}

export class Forbidden {
  private constructor(private readonly lines: readonly Violation[]) {}

  static async load(git: Git, rules: readonly Step[], base: Oid | null): Promise<Forbidden> {
    const lines = rules.map(async ({ name, commit }) => ({
      rev: name,
      commits: await listCommits(git, {
        from: commit ? [commit] : [],
        not: base ? [base] : [],
        firstParent: true,
      }),
    }));
    return new Forbidden(await Promise.all(lines));
  }

  /** The first rule that bringing in these commits would break. */
  violatedBy(commits: ReadonlySet<Oid>): Violation | undefined {
    return this.lines
      .map(({ rev, commits: line }) => ({ rev, commits: line.filter(({ id }) => commits.has(id)) }))
      .find((found) => found.commits.length > 0);
  }
}

/** A sentence, then a line per commit. */
export function describeViolation({ rev, commits }: Violation): string[] {
  return [
    `it brings in ${count(commits.length, 'commit')} of the forbidden ${rev}`,
    ...commits.map(({ id, subject }) => `${shortId(id)} ${subject}`),
  ];
}
