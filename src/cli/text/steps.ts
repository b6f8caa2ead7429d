// The line that each step prints, and the progress bar.
import type { Build } from '../../model/build.ts';
import { describeOrigin, resolutionsRef } from '../../model/conflict.ts';
import type { StepResult } from '../../model/result.ts';
import { describeRule } from '../../model/rule.ts';
import { describeStep } from '../../model/step.ts';
import { shortId } from '../../wording.ts';
import { outcomeText } from '../phrases/phrases.ts';
import type { Palette } from '../screen/palette.ts';
import { fit, joinLines, plain } from '../screen/plain-text.ts';

export function renderBuildStart(build: Build, palette: Palette, rewinds = false): string {
  const { branch, base, sheet } = build;
  const onTop = sheet === branch ? `Adding to ${branch}` : `Applying ${sheet} to ${branch}`;
  const what = build.appends && !rewinds ? onTop : `Rebuilding ${branch} on ${base.localRev}`;
  return `${palette.bold(plain(what))} (${shortId(base.commit)})\n`;
}

export function renderStep(
  build: Build,
  index: number,
  result: StepResult,
  palette: Palette,
): string {
  const remark = outcomeText(result);
  const paint = ['conflict', 'failed'].includes(result.outcome)
    ? palette.bad
    : result.reason
      ? palette.warn
      : palette.dim;
  return `${stepTitle(build, index)}${remark ? ` ${paint(`(${plain(remark)})`)}` : ''}\n`;
}

/** With `traces`, it says where each comes from, also for a step that was reused. */
export function renderReplays(
  { outcome, replays = [] }: StepResult,
  palette: Palette,
  traces: boolean,
): string {
  return joinLines(
    (outcome === 'reused' && !traces ? [] : replays).flatMap((replay) => {
      const origin = traces && describeOrigin(replay);
      return [
        `    ${replay.path}: resolution replayed from ${replay.source === 'store' ? resolutionsRef : replay.source}`,
        ...(origin ? [`        recorded ${origin}`] : []),
      ].map((line) => palette.dim(plain(line)));
    }),
  );
}

export function renderRuleUses({ outcome, rules = [] }: StepResult, palette: Palette): string {
  return joinLines(
    (outcome === 'reused' ? [] : rules).map(({ path, rule, isAssumed }) =>
      palette.dim(
        plain(`    ${path}: ${isAssumed ? 'left to' : 'settled by'} ${describeRule(rule)}`),
      ),
    ),
  );
}

export function renderProgress(build: Build, index: number, width: number): string {
  const cells = 20;
  const filled = Math.floor((cells * index) / build.steps.length);
  return fit(`[${'#'.repeat(filled).padEnd(cells, '-')}] ${stepTitle(build, index)}`, width);
}

export function stepTitle(build: Build, index: number): string {
  const step = build.steps[index];
  return `[${index + 1}/${build.steps.length}] ${step ? plain(describeStep(step)) : ''}`;
}
