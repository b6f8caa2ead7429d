// The table with which a command on a workspace ends, and what stands below it. None is escaped yet.
import { absentSteps, builtMerges, builtSteps, tipOf } from '../../model/build.ts';
import { foreseenStops, isPublished, type RunReport } from '../../model/run.ts';
import { gateFailures } from '../../model/status.ts';
import { describeStep, isMerge } from '../../model/step.ts';
import {
  finishedTopics,
  type LockChange,
  type RepositoryResult,
  runIn,
  statusIn,
  verdictIn,
  type WorkspaceReport,
} from '../../model/workspace.ts';
import { count, shortId } from '../../wording.ts';
import { progressText } from './phrases.ts';

export const headings = ['folder', 'branch', 'result', 'commit', 'details'];

/** A cell for each heading. */
export function cellsOf(result: RepositoryResult): string[] {
  const { folder, branch = '', errors, passedOver, push } = result;
  const [run, status] = [runIn(result), statusIn(result)];
  const build = run && isPublished(run) ? run.run.builds[0] : undefined;
  const pushes = { pushed: 'pushed', 'up-to-date': 'already pushed', 'no-target': 'no target' };
  const details = [
    ...errors.slice(0, 1).map(({ message }) => message),
    ...(run ? runFacts(run) : []),
    ...(status ? gateFailures(status) : []),
    ...passedOver.map((line) => `line ${line} is passed over`),
    ...(push ? [pushes[push]] : []),
  ];
  return [
    folder,
    branch,
    resultWord(result),
    build ? shortId(tipOf(build)) : '',
    details.join('; '),
  ];
}

export function resultWord(result: RepositoryResult): string {
  const [run, status, verdict] = [runIn(result), statusIn(result), verdictIn(result)];
  if (verdict === 'failed') return 'failed';
  if (run?.outcome === 'dry-run') {
    const words = { new: 'would be new', same: 'same tree', changed: 'would change' };
    return verdict === 'stopped' ? 'would stop' : words[result.againstLock?.tree ?? 'new'];
  }
  if (run) return verdict === 'incomplete' ? verdict : run.outcome.replace('-', ' ');
  if (status) return gateFailures(status).length > 0 ? 'stale' : 'up-to-date';
  return verdict;
}

export function lockChangeText({ change, from, to, commits }: LockChange): string {
  const ids = [from ?? [], to ?? []].flat().map(shortId).join(' -> ');
  return `${change}, ${ids}${commits.length > 0 ? `, ${count(commits.length, 'commit')}` : ''}`;
}

/** Each starts as a compiler's message does, so that an editor can go there. */
export function finishedLines({ file, repositories }: WorkspaceReport): string[] {
  return repositories
    .flatMap(finishedTopics)
    .map(
      ({ name, line, why }) =>
        `${file}:${line}: ${name} ${why === 'landed' ? 'has landed' : 'was closed'}`,
    );
}

export function lockLines({ file, removed, hasWrittenLock }: WorkspaceReport): string[] {
  return [
    ...removed.map((folder) => `${folder} is no longer in ${file}; its folder is left as it is.`),
    ...(hasWrittenLock ? [`Wrote ${file}.lock.`] : []),
  ];
}

function runFacts({ outcome, run, failure }: RunReport): string[] {
  const [build] = run.builds;
  if (!build || failure) return failure ? [failure.message] : [];
  if (outcome === 'stopped' || outcome === 'not-built') {
    return [progressText(run).title.replace(/^.* at /, 'at ')];
  }
  const contained = builtSteps(build).filter(
    ({ step, result }) => isMerge(step) && result.outcome === 'contained',
  );
  const patches = builtSteps(build).filter(
    ({ step, result }) => step.kind === 'patch' && result.outcome !== 'skipped',
  );
  return [
    count(builtMerges(build).length, 'topic') +
      (contained.length > 0 ? `, ${contained.length} already in` : ''),
    ...(patches.length > 0 ? [count(patches.length, 'patch', 'patches')] : []),
    ...absentSteps(build).map(
      ({ step, result }) => `${describeStep(step)} is ${result.held ? 'held back' : 'left out'}`,
    ),
    ...foreseenStops(build).map(({ step }) => `it would stop at ${describeStep(step)}`),
  ];
}
