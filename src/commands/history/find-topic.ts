// The steps that a topic's name on the command line means.
import { shortRef, withoutDistance } from '../../git/refs.ts';
import { fatal } from '../../problem.ts';
import { withPrefix } from '../../replay/plan/outline.ts';
import { labelOf, type Step } from '../../store/step.ts';
import { didYouMean } from '../../wording.ts';

/** There can be several: a topic may be merged twice. */
export function findTopic(
  steps: readonly Step[],
  topic: string,
  prefix: string,
  sheet: string,
): Step[] {
  const names = [topic, withPrefix(prefix, topic)].map(shortRef);
  const found = steps.filter((step) =>
    [step.name, withoutDistance(step.name), labelOf(step)].some((name) =>
      names.includes(shortRef(name)),
    ),
  );
  if (found.length > 0) return found;
  const hints = didYouMean(
    topic,
    steps.map((step) => step.name),
  );
  throw fatal(
    `sheet '${sheet}' does not merge '${topic}'`,
    ...hints,
    "'git reintegrate --cat' shows the sheet",
  );
}
