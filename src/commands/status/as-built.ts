// What the branch was built from: read from our record of it, or from its history if another
// program built it.
import { isAncestor } from '../../git/merge-base.ts';
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import type { Outline } from '../../replay/plan/outline.ts';
import { lastBuild } from '../../store/builds.ts';
import { builtCommit, stepSignature, type Step, type StepResult } from '../../store/step.ts';
import { alignHistory } from '../history/alignment.ts';

export interface AsBuilt {
  base?: Oid;
  /** The commit that went in, for each step of the sheet that is known to have been built. */
  commits: Map<Step, Oid>;
  /** What the last build left out or held back. */
  setbacks: { step: Step; result: StepResult; within?: string }[];
  sheetChanged: boolean;
}

export async function readAsBuilt(
  repo: Repository,
  name: string,
  tip: Oid | null,
  { base, steps }: Outline,
): Promise<AsBuilt> {
  const last = await lastBuild(repo, name);
  if (tip === null) return { commits: new Map(), setbacks: [], sheetChanged: false };
  if (!last || !(await isAncestor(repo.git, last.tip, tip))) {
    const moves = base?.commit ? await alignHistory(repo, tip, base.commit, steps) : [];
    const commits = new Map(
      moves.flatMap(({ step, topic }) => (step && topic ? [[step, topic]] : [])),
    );
    return { commits, setbacks: [], sheetChanged: moves.some(({ step, topic }) => topic && !step) };
  }

  const built = last.steps.flatMap((step, index) =>
    last.results[index]
      ? {
          step,
          result: last.results[index],
          within: step.derived
            ? last.steps.findLast((each, at) => at < index && !each.derived)?.name
            : undefined,
        }
      : [],
  );
  const unclaimed = [...built];
  const commits = new Map<Step, Oid>();
  for (const step of steps) {
    const index = unclaimed.findIndex(
      (old) => old.step.instruction === step.instruction && old.step.name === step.name,
    );
    const [old] = index < 0 ? [] : unclaimed.splice(index, 1);
    const commit = builtCommit(old?.step, old?.result);
    if (commit) commits.set(step, commit);
  }
  const signature = (list: readonly Step[]): string =>
    list
      .filter((step) => !step.derived)
      .map(stepSignature)
      .join();
  return {
    base: last.base.commit,
    commits,
    setbacks: built.filter(({ result }) => result.leftOutBy),
    sheetChanged: last.appends !== !base || signature(last.steps) !== signature(steps),
  };
}
