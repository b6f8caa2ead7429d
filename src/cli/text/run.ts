// How a run ended, or would end.
import { absentSteps, type Build, tipOf } from '../../model/build.ts';
import { foreseenStops, type Run } from '../../model/run.ts';
import { describeStep } from '../../model/step.ts';
import type { Problem } from '../../problem.ts';
import { count, lines } from '../../wording.ts';
import { reasonText } from '../../words/reasons.ts';
import { conflictsText, culpritsText, outcomeText } from '../phrases/phrases.ts';
import type { Palette } from '../screen/palette.ts';
import { joinLines, plain } from '../screen/plain-text.ts';
import { stepTitle } from './steps.ts';

export function renderBuilt(run: Run, palette: Palette): string {
  return joinLines(
    run.builds.map((build) => {
      const absent = leftOut(build).length;
      if (absent > 0) {
        return palette.warn(
          plain(
            `Re-integrated ${build.branch}, with ${count(absent, 'step')} left out or held back.`,
          ),
        );
      }
      const same = tipOf(build) === build.oldTip ? ' Nothing is new, so it did not move.' : '';
      const verb = run.settings.isPartial ? 'updated' : 're-integrated';
      return palette.good(plain(`Successfully ${verb} ${build.branch}.${same}`));
    }),
  );
}

export function renderForecast(run: Run, palette: Palette): string {
  return joinLines(
    run.builds.flatMap((build) => {
      const trouble = foreseenStops(build);
      const fate = tipOf(build) === build.oldTip ? 'has nothing new' : 'would build';
      const partly =
        leftOut(build).length > 0
          ? `, with ${count(leftOut(build).length, 'step')} left out or held back`
          : '';
      if (trouble.length === 0) {
        return [palette.good(plain(`Dry run: ${build.branch} ${fate}${partly}.`))];
      }
      return [
        palette.bad(
          plain(`Dry run: ${count(trouble.length, 'step')} of ${build.branch} would stop.`),
        ),
        ...trouble.flatMap(({ result, index }) => [
          `  ${stepTitle(build, index)}`,
          ...[
            ...conflictsText(result),
            ...culpritsText(build, result),
            ...lines(reasonText(result)),
          ].map((line) => `      ${plain(line)}`),
        ]),
      ];
    }),
  );
}

/** A warning for each branch that lacks something of its sheet. */
export function omissions(run: Run): Problem[] {
  return run.builds
    .map((build) => ({
      message: `'${build.branch}' does not have all of its sheet`,
      details: leftOut(build),
    }))
    .filter(({ details }) => details.length > 0);
}

function leftOut(build: Build): string[] {
  return absentSteps(build).map(
    ({ step, result }) =>
      `${describeStep(step)}: ${outcomeText(result)}${result.conflicts ? ` (${result.conflicts.join(', ')})` : ''}`,
  );
}
