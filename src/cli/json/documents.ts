// The JSON documents. Fields are only ever added.
import type { Status } from '../../commands/status/status.ts';
import type { Problem } from '../../problem.ts';
import type { RunReport } from '../../replay/run/drive.ts';
import { currentBuild, tipOf, type Build } from '../../store/checkpoint.ts';
import type { Step, StepResult } from '../../store/step.ts';

export type Document = Record<string, unknown>;

export function printDocument(document: Document): string {
  const text = JSON.stringify({ version: 1, ...document }, null, 2);
  // JSON.stringify leaves these controls as they are, and a terminal would act on them.
  return `${text.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`)}\n`;
}

export function statusDocument({ branch, base, stale, lines }: Status): Document {
  const topics = lines.flatMap(({ step, topic }) => {
    if (!topic) return [];
    const commits = topic.commits.map(({ id, subject, author, inBase }) => ({
      commit: id,
      subject,
      author,
      inBase,
    }));
    return { name: step.name, state: topic.state, commit: step.commit, note: step.note, commits };
  });
  return { branch, base, stale, topics };
}

export function runDocument({ outcome, run }: RunReport): Document {
  const stop = run.phase.kind === 'stopped' ? run.phase : undefined;
  const stopped = stop && currentBuild(run);
  const documentOf = (build: Build): Document => {
    const results =
      build === stopped && stop?.reason !== 'pause' && stop
        ? [...build.results, stop.result]
        : build.results;
    return {
      branch: build.branch,
      outcome,
      commit: outcome === 'built' || outcome === 'unchanged' ? tipOf(build) : null,
      base: build.base,
      steps: build.steps.flatMap((step, index) =>
        results[index] ? stepDocument(step, results[index]) : [],
      ),
    };
  };
  const [first] = run.builds.map(documentOf);
  const step = stopped?.steps[stopped.results.length];
  return {
    ...first,
    stop: stop &&
      step && {
        reason: stop.reason,
        instruction: step.instruction,
        name: step.name,
        note: step.note,
      },
  };
}

export function errorDocument(problems: readonly Problem[]): Document {
  return { outcome: 'error', errors: problems };
}

function stepDocument({ instruction, name, commit }: Step, result: StepResult): Document {
  const { outcome, conflicts = [], replays = [], reason } = result;
  return {
    instruction,
    name,
    outcome,
    commit: commit ?? null,
    conflicts,
    conflictsWith: [],
    replays,
    reason,
  };
}
