// How a run ended: the closing line, or the stop with the commands to type next.
import { basename, relative, resolve } from 'node:path';
import type { Connection } from '../../library/connection.ts';
import { absentSteps, type Build, tipOf } from '../../model/build.ts';
import {
  type ConflictFile,
  describeOrigin,
  fixupsOf,
  rejectsName,
  type RecordedResolution,
} from '../../model/conflict.ts';
import { openPaths } from '../../model/result.ts';
import { describeRule } from '../../model/rule.ts';
import { currentBuild, foreseenStops, type Run, type Stop } from '../../model/run.ts';
import { describeStep } from '../../model/step.ts';
import type { Problem } from '../../problem.ts';
import { count, lines, quote, shortId } from '../../wording.ts';
import { reasonText } from '../../words/reasons.ts';
import { culpritsText, outcomeText } from '../phrases/phrases.ts';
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
            ...(result.conflicts ?? []),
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

type Folders = Connection['folders'];

export function describeStop(folders: Folders, run: Run, stop: Stop): Problem {
  const problem = describeStopInCheckout(folders, run, stop);
  if (stop.reason === 'blocked') {
    return {
      ...problem,
      hints: [
        'no branch has moved',
        'correct that step, or build without it with --on-failure=skip',
      ],
    };
  }
  if (run.settings.checkout) return problem;
  const settled = stop.result.conflicts && openPaths(stop.result).length === 0;
  const hint = settled
    ? 'recorded resolutions settle it: add --autocontinue'
    : `to stop there, run this in a work tree, without --no-checkout${run.action === 'apply' && !run.settings.isPartial ? ' or --onto' : ''}`;
  return { ...problem, hints: ['nothing has changed', hint] };
}

function describeStopInCheckout(folders: Folders, run: Run, stop: Stop): Problem {
  const build = currentBuild(run);
  if (!build) return { message: `'${run.branch}'` };
  const index = build.results.length;
  const where = `${stepTitle(build, index)}, while building '${build.branch}'`;
  const goOn = '    git reintegrate --continue';
  const otherwise = [
    'or leave this step out with:  git reintegrate --skip',
    'or go back to the start with: git reintegrate --abort',
  ];
  if (stop.reason === 'pause') {
    const note = build.steps[index]?.note ?? '';
    return {
      message: where,
      details: note ? note.split('\n') : [],
      hints: ['when you are ready, run:', goOn, ...otherwise.slice(1)],
    };
  }
  if (stop.reason !== 'conflict') {
    const hints = ['remove the cause, then run:', goOn, ...otherwise];
    return { message: `failed at ${where}`, details: lines(reasonText(stop.result)), hints };
  }
  const waiting = new Set(stop.files?.flatMap(({ path, awaits }) => (awaits ? path : [])));
  const shown = (path: string): string => relative(folders.start, resolve(folders.top, path));
  const open = openPaths(stop.result)
    .filter((path) => !waiting.has(path))
    .map(shown);
  const stage =
    open.length > 5 && waiting.size === 0
      ? '-u'
      : `${open.some((path) => path.startsWith('-')) ? '-- ' : ''}${open.map(quote).join(' ')}`;
  const next =
    open.length > 0
      ? ['resolve the files, then run:', `    git add ${stage}`, goOn]
      : [
          "recorded resolutions settle it all (--autocontinue would go on); check 'git diff --cached', then run:",
          goOn,
        ];
  return {
    message: `conflict in ${where}`,
    details: [
      ...(stop.files ?? []).flatMap((file) => [
        shown(file.path) + remarkOn(file),
        ...(file.rivals ?? []).map(describeRival),
      ]),
      ...new Set(stop.files?.flatMap(({ ruleFailure }) => ruleFailure ?? [])),
      ...fixupsOf(stop.files ?? []).map(
        ({ topic, branch }) => `the fixup made with it for ${topic} on ${branch} is applied next`,
      ),
      ...culpritsText(build, stop.result),
    ],
    hints: [...next, ...otherwise],
  };
}

function remarkOn(file: ConflictFile): string {
  const { replay, rivals, rejects, ruling, awaits } = file;
  if (ruling) return ` (settled by ${describeRule(ruling.rule)})`;
  if (awaits) return ` (leave it: --continue runs ${describeRule(awaits)})`;
  if (rejects && !replay && !rivals) {
    return ` (${file.ours ? 'the hunks that do not apply are' : 'no such file; the patch is'} in ${basename(rejectsName(file))})`;
  }
  if (rivals) return ' (recorded resolutions clash)';
  return replay ? ' (resolved as recorded)' : '';
}

function describeRival(rival: RecordedResolution): string {
  const { result, source, fixups = [] } = rival;
  const origin = [
    source === 'rerere' && "in rerere's cache",
    describeOrigin(rival),
    fixups.length > 0 && 'with a fixup',
  ];
  return `    ${result ? `git show ${shortId(result.id)}` : 'removing it'}: ${origin.filter(Boolean).join(', ')}`;
}

function leftOut(build: Build): string[] {
  return absentSteps(build).map(
    ({ step, result }) =>
      `${describeStep(step)}: ${outcomeText(result)}${result.conflicts ? ` (${result.conflicts.join(', ')})` : ''}`,
  );
}
