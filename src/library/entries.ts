// The parts that several documents have.
import type { CommitSummary } from '../model/objects.ts';
import type { Replay, StepResult } from '../model/result.ts';
import { currentBuild, type Run, stopOf } from '../model/run.ts';
import { type Line, nameOf, topicOf } from '../model/step.ts';
import { isoTime } from '../model/time.ts';
import type { Topic } from '../model/topic.ts';
import { reasonText } from '../words/reasons.ts';
import type { CommitEntry, ReplayEntry, StepEntry, StopEntry } from './document-types.ts';

export function stepEntry(line: Line, result: StepResult): StepEntry {
  const { outcome, conflicts = [], conflictsWith = [], replays = [], held } = result;
  return {
    ...titleOf(line),
    outcome,
    commit: topicOf(line)?.commit ?? null,
    conflicts,
    conflictsWith,
    replays: replays.map(replayEntry),
    rules: result.rules?.map(({ path, rule: { how, sheet, line } }) => ({
      path,
      // The values of `how` are listed, so it gets no new one.
      how: how === 'lines' ? 'union' : how,
      method: how,
      sheet,
      line,
    })),
    suggested: result.suggested,
    ruleFailure: result.ruleFailure,
    reason: result.reason && reasonText(result),
    held: held && { commit: held.commit, since: isoTime(held.since) },
  };
}

export function replayEntry({ path, source, author, time, branch }: Replay): ReplayEntry {
  return { path, source, author: author ?? null, time: isoTime(time), branch: branch ?? null };
}

export function titleOf(line: Line): { instruction: string; name: string } {
  return { instruction: line.kind, name: nameOf(line) };
}

export function stopEntry(run: Run): StopEntry | undefined {
  const [build, stop] = [currentBuild(run), stopOf(run)];
  const [step, ...left] = build?.steps.slice(build.results.length) ?? [];
  if (!build || !stop || !step) return undefined;
  const reason = stop.reason === 'blocked' ? 'barred' : stop.reason;
  return {
    branch: build.branch,
    reason,
    ...titleOf(step),
    note: step.note,
    left: left.map(titleOf),
  };
}

export function baseEntry<T extends Topic>({
  localRev,
  commit,
}: T): { rev: string; commit: T['commit'] } {
  return { rev: localRev, commit };
}

export function commitEntry({ id, subject, author }: CommitSummary): CommitEntry {
  return { commit: id, subject, author };
}
