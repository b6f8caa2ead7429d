// What the branch was built from: read from our record of it, or from its history if another
// program built it.
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { compare, type Comparison } from '../../model/comparison.ts';
import { marksLanded } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import type { Line } from '../../model/step.ts';
import type { Outline } from '../../replay/plan/outline.ts';
import { alignHistory } from '../../replay/reuse/alignment.ts';
import type { Position } from '../../store/position.ts';

export interface AsBuilt {
  /** The last build, if the branch holds it, and how the sheet compares with it. */
  record: BuildRecord | undefined;
  comparison: Comparison | undefined;
  /** The commit that went in, for each step of the sheet that is known to have been built. */
  commits: Map<Line, Oid>;
  sheetChanged: boolean;
}

export async function readAsBuilt(
  repo: Repository,
  { tip, last }: Position,
  outline: Outline,
): Promise<AsBuilt> {
  if (tip && last && (await isAncestor(repo.git, last.tip, tip))) {
    const comparison = compare(outline, last);
    const commits = [...comparison.earlier].flatMap(([step, { commit }]) =>
      commit ? [[step, commit] as const] : [],
    );
    return {
      record: last,
      comparison,
      commits: new Map(commits),
      sheetChanged: comparison.sheetChanged,
    };
  }
  const base = outline.base?.commit;
  const moves = tip && base ? await alignHistory(repo, tip, base, outline.steps) : [];
  return {
    record: undefined,
    comparison: undefined,
    commits: new Map(moves.flatMap(({ step, topic }) => (step && topic ? [[step, topic]] : []))),
    sheetChanged: moves.some(({ step, topic, commit }) => topic && !step && !marksLanded(commit)),
  };
}
