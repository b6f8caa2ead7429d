// A stop, with the commands to type next.
import { basename, relative, resolve } from 'node:path';
import type { Connection } from '../../library/connection.ts';
import { type Build, nextStep } from '../../model/build.ts';
import { reviewCommand } from '../../model/command.ts';
import {
  type ConflictFile,
  describeOrigin,
  fixupsOf,
  isOpen,
  type RecordedResolution,
  rejectsName,
} from '../../model/conflict.ts';
import { openPaths } from '../../model/result.ts';
import { describeRule } from '../../model/rule.ts';
import { currentBuild, type Run, type Stop } from '../../model/run.ts';
import { topicOf } from '../../model/step.ts';
import { advice, type Hint, type Problem } from '../../problem.ts';
import { count, lines, quote, shortId } from '../../wording.ts';
import { reasonText } from '../../words/reasons.ts';
import { culpritsText } from '../phrases/phrases.ts';
import { stepTitle } from './steps.ts';

type Folders = Connection['folders'];

export function describeStop(folders: Folders, run: Run, stop: Stop): Problem {
  const problem = describeStopInCheckout(folders, run, stop);
  if (stop.reason === 'blocked') {
    const build = currentBuild(run);
    const step = build && nextStep(build);
    const blockedTopic = step && topicOf(step)?.id;
    return {
      ...problem,
      hints: [
        'no branch has moved',
        run.settings.graduates?.includes(blockedTopic ?? '')
          ? 'correct that step in the sheet that it graduates from: its options go with it'
          : `correct that step${run.settings.isPartial ? '' : ', or build without it with --on-failure=skip'}`,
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
      ? [
          'resolve the files, then run:',
          `    git add ${folders.isSparse ? '--sparse ' : ''}${stage}`,
          goOn,
        ]
      : [
          "recorded resolutions settle it all (--autocontinue would go on); check 'git diff --cached', then run:",
          goOn,
        ];
  return {
    message: `conflict in ${where}`,
    details: [
      ...(stop.files ?? []).flatMap((file) => [
        shown(file.path) + remarkOn(file, run.settings.checkout),
        ...(isOpen(file) ? (file.suggested?.from ?? []) : []).map(
          (origin) => `    from the resolution ${describeOrigin(origin)}`,
        ),
        ...(file.rivals ?? []).map(describeRival),
      ]),
      ...new Set(stop.files?.flatMap(({ ruleFailure }) => ruleFailure ?? [])),
      ...fixupsOf(stop.files ?? []).map(
        ({ topic, branch }) => `the fixup made with it for ${topic} on ${branch} is applied next`,
      ),
      ...culpritsText(build, stop.result),
    ],
    hints: [...suggestionHints(build, stop, shown), ...fixupHints(stop), ...next, ...otherwise],
  };
}

function suggestionHints(
  build: Build,
  { files = [] }: Stop,
  shown: (path: string) => string,
): Hint[] {
  const filled = files.filter((file) => isOpen(file) && file.suggested);
  if (filled.length === 0) return [];
  const sources = filled.flatMap(({ suggested }) => suggested?.from ?? []);
  return [
    'what was filled in is a guess, and is not staged: check it',
    ...sources.map(
      ({ branch = build.sheet, topic }) =>
        advice`the earlier resolution:       ${reviewCommand(branch, topic)}`,
    ),
    `git's plain conflict:         git checkout --merge -- ${filled.map(({ path }) => quote(shown(path))).join(' ')}`,
  ];
}

function fixupHints({ outdatedFixups = [] }: Stop): string[] {
  return outdatedFixups.flatMap((id) => [
    `what you do now replaces the fixup from this step's earlier stop; to start from that:`,
    `    git diff-tree -p --binary ${shortId(id)} | git -C "$(git rev-parse --show-toplevel)" apply --3way`,
  ]);
}

function remarkOn(file: ConflictFile, isCheckedOut: boolean): string {
  const { replay, rivals, rejects, ruling, awaits, suggested } = file;
  if (ruling) return ` (settled by ${describeRule(ruling.rule)})`;
  if (awaits) return ` (leave it: --continue runs ${describeRule(awaits)})`;
  if (rejects && !replay && !rivals) {
    return ` (${file.ours ? 'the hunks that do not apply are' : 'no such file; the patch is'} in ${basename(rejectsName(file))})`;
  }
  if (rivals) return ' (recorded resolutions clash)';
  if (file.isUnplaced && !replay) {
    return ' (its folder was renamed, and git cannot tell where it belongs)';
  }
  if (suggested && !isCheckedOut) return ' (a suggestion is waiting)';
  if (suggested) {
    const { filled, left } = suggested;
    return left > 0 ? ` (${filled} of ${filled + left} conflicts filled in)` : ' (filled in)';
  }
  const own = replay?.newLines
    ? ` (it has ${count(replay.newLines, 'line')} that neither side had)`
    : '';
  return replay ? ` (resolved as recorded)${own}` : '';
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
