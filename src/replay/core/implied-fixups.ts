// A step from a pattern, a series or an include has no line of its own to put a `fixup` below. The
// fixups recorded for it apply without one.
import type { Repository } from '../../git/repository.ts';
import { Fixups } from '../../store/fixups.ts';
import { labelOf, type Step } from '../../store/step.ts';
import { groupEnd } from './groups.ts';

export async function withImpliedFixups(
  repo: Repository,
  sheet: string,
  steps: readonly Step[],
): Promise<Step[]> {
  if (!steps.some((step) => step.shared)) return [...steps];
  const fixups = await Fixups.open(repo, sheet);
  const named = new Set(steps.map((step) => step.name));
  const result = [...steps];
  for (const [index, step] of [...steps.entries()].reverse()) {
    const refs =
      step.shared && ['merge', 'pick', 'fixup', 'patch'].includes(step.instruction)
        ? fixups.of(labelOf(step)).filter((ref) => !named.has(ref))
        : [];
    for (const ref of refs) named.add(ref);
    result.splice(
      groupEnd(result, index),
      0,
      ...refs.map((ref) => fixupStep(step, ref, fixups.refs.get(ref) ?? null)),
    );
  }
  return result;
}

export function fixupStep(
  { sheet, line, shared, derived }: Step,
  ref: string,
  commit: string | null,
): Step {
  return {
    instruction: 'fixup',
    name: ref,
    args: [],
    note: '',
    commit,
    shared,
    derived,
    sheet,
    line,
  };
}
