// The JSON documents. Fields are only ever added.
import type { Change, Diff } from '../../commands/diff.ts';
import type { Log } from '../../commands/log.ts';
import type { Relative } from '../../commands/status/family.ts';
import type { Status } from '../../commands/status/status.ts';
import type { CommitSummary } from '../../git/rev-list.ts';
import type { Problem } from '../../problem.ts';
import { isPublished, type RunReport } from '../../replay/run/drive.ts';
import { currentBuild, resultsSoFar, tipOf, type Build, type Run } from '../../store/checkpoint.ts';
import type { Step, StepResult } from '../../store/step.ts';
import { isoTime } from '../phrases/time.ts';

export type Document = Record<string, unknown>;

export function printDocument(document: Document): string {
  const text = JSON.stringify({ version: 1, ...document }, null, 2);
  // JSON.stringify leaves these controls as they are, and a terminal would act on them.
  return `${text.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`)}\n`;
}

export function statusDocument({ branch, base, staleBecause, lines, run }: Status): Document {
  const topics = lines.flatMap(({ step, topic, setback, violation }) => {
    if (!topic) return [];
    const { state, author, time, landedBy, change } = topic;
    const commits = topic.commits.map((commit) => ({
      ...commitDocument(commit),
      inBase: commit.inBase,
    }));
    const lastBuild = setback && stepDocument(step, setback);
    return {
      name: step.name,
      state,
      commit: step.commit,
      note: step.note,
      commits,
      author,
      time: isoTime(time),
      landedBy,
      change,
      lastBuild,
      forbidden: violation && {
        rev: violation.rev,
        commits: violation.commits.map(commitDocument),
      },
    };
  });
  const otherSteps = lines.flatMap(
    ({ step: { instruction, name, commit, note }, topic, details = [] }) =>
      topic
        ? []
        : { instruction, name, commit, note, details: details.map((detail) => detail.trim()) },
  );
  return {
    branch,
    base,
    stale: staleBecause.length > 0,
    staleBecause,
    topics,
    otherSteps,
    stop: run && stopDocument(run),
  };
}

export function runDocument(report: RunReport): Document {
  const { outcome, run, failure } = report;
  const documentOf = (build: Build): Document => {
    const results = resultsSoFar(run, build);
    return {
      branch: build.branch,
      outcome,
      commit: isPublished(report) ? tipOf(build) : null,
      base: build.base,
      steps: build.steps.flatMap((step, index) =>
        results[index] ? stepDocument(step, results[index]) : [],
      ),
    };
  };
  const branches = run.builds.map(documentOf);
  // With --all, the top level is the build that stopped, or else the last.
  const main =
    branches.find(({ branch }) => branch === currentBuild(run)?.branch) ?? branches.at(-1);
  return {
    branch: run.branch,
    outcome,
    ...main,
    stop: stopDocument(run),
    failure,
    branches: run.returns ? branches : undefined,
  };
}

export function familyDocument(family: readonly Relative[]): Document {
  const branches = family.map((relative) => ({
    ...statusDocument(relative),
    needs: relative.needs,
  }));
  return { stale: family.some(({ staleBecause }) => staleBecause.length > 0), branches };
}

export function logDocument({ branch, entries }: Log): Document {
  const builds = entries.map(({ record, undone }) => ({
    id: record.id,
    kind: record.kind,
    time: isoTime(record.time),
    commit: record.tip,
    replaced: record.replaced,
    undone,
    ...(record.kind === 'build' && {
      base: record.base,
      steps: record.steps.flatMap((step, index) =>
        record.results[index] ? stepDocument(step, record.results[index]) : [],
      ),
    }),
  }));
  return { branch, builds };
}

export function diffDocument({ branch, from, to, base, topics, otherSteps }: Diff): Document {
  const changeDocument = (change: Change): Document => ({
    ...change,
    commits: change.commits.map(commitDocument),
  });
  return {
    branch,
    from: from?.tip ?? null,
    to: to.tip,
    base: base ? changeDocument(base) : null,
    topics: topics.map(changeDocument),
    otherSteps: otherSteps.map(changeDocument),
  };
}

export function errorDocument(problems: readonly Problem[]): Document {
  return { outcome: 'error', errors: problems };
}

function stepDocument({ instruction, name, commit }: Step, result: StepResult): Document {
  const { outcome, conflicts = [], conflictsWith = [], replays = [], reason, held } = result;
  return {
    instruction,
    name,
    outcome,
    commit: commit ?? null,
    conflicts,
    conflictsWith,
    replays,
    reason,
    held: held && { commit: held.commit, since: isoTime(held.since) },
  };
}

function stopDocument(run: Run): Document | undefined {
  const build = currentBuild(run);
  const [step, ...left] = build?.steps.slice(build.results.length) ?? [];
  if (run.phase.kind !== 'stopped' || !step) return undefined;
  const { instruction, name, note } = step;
  return {
    branch: build?.branch,
    reason: run.phase.reason,
    instruction,
    name,
    note,
    left: left.map((each) => ({ instruction: each.instruction, name: each.name })),
  };
}

function commitDocument({ id, subject, author }: CommitSummary): Document {
  return { commit: id, subject, author };
}
