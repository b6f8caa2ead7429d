// From reports to documents, for the library's results and for --format=json alike.
import { builtSteps, tipOf } from '../model/build.ts';
import { reviewCommand } from '../model/command.ts';
import type { Forecast } from '../model/forecast.ts';
import type { Change, Diff, Log, Report } from '../model/report.ts';
import { currentBuild, isPublished, type RunReport, stepsSoFar, verdictOf } from '../model/run.ts';
import { isoTime } from '../model/time.ts';
import type { WordedProblem } from '../worded-problem.ts';
import { commandText, worded } from '../words/hints.ts';
import { droppedText } from '../words/reasons.ts';
import type {
  BuildEntry,
  ChangeEntry,
  DiffEntry,
  Document,
  ForecastEntry,
  LogEntries,
  ProposalEntry,
  RunEntry,
} from './document-types.ts';
import { baseEntry, commitEntry, replayEntry, stepEntry, stopEntry } from './entries.ts';
import { fixupEntries, resolutionEntries, whyEntry } from './review-entries.ts';
import { familyEntry, requestEntry, statusEntry } from './status-entries.ts';

/** Collects the reports of one command into its one document. */
export class DocumentBuilder {
  private readonly parts: [key: string, body: object][] = [];
  private readonly heard = new Set<string>();
  /** Its fields stand at the top, whatever else the command has reported. */
  private proposal: ProposalEntry | undefined;
  readonly warnings: WordedProblem[] = [];

  add(report: Report): void {
    if (report.kind === 'proposal') {
      const { proposal, closed } = report;
      const closedRequests = closed.map(requestEntry);
      this.proposal = { proposal: proposal ? requestEntry(proposal) : null, closedRequests };
    }
    const part = partFor(report);
    if (part) this.parts.push(part);
  }

  addPart(key: string, body: object): void {
    this.parts.push([key, body]);
  }

  /** Says whether it is news. One command may read the same sheet more than once. */
  hear(type: 'warning' | 'note', problem: WordedProblem): boolean {
    const key = JSON.stringify([type, problem]);
    if (this.heard.has(key)) return false;
    this.heard.add(key);
    if (type === 'warning') this.warnings.push(problem);
    return true;
  }

  /** `first`, or else the first report, is the document. Each later one is a field of it. */
  build(first?: object): Document | undefined {
    const [head, rest] = first ? [first, this.parts] : [this.parts[0]?.[1], this.parts.slice(1)];
    const warnings = this.warnings.length > 0 ? this.warnings : undefined;
    if (!head && !this.proposal) return undefined;
    return { version: 1, ...head, ...Object.fromEntries(rest), ...this.proposal, warnings };
  }
}

function partFor(report: Report): [string, object] | undefined {
  switch (report.kind) {
    case 'notice':
    case 'sheet':
    case 'page':
    case 'proposal':
      return undefined;
    case 'list':
      return ['list', { branches: report.names }];
    case 'run':
      return [report.report.run.action, runEntry(report.report)];
    case 'status':
      return ['status', statusEntry(report.status)];
    case 'family':
      return ['status', familyEntry(report.family)];
    case 'graph':
      return ['graph', familyEntry(report.family)];
    case 'fixups':
      return ['fixups', fixupEntries(report.list)];
    case 'resolutions':
      return ['resolutions', resolutionEntries(report.list)];
    case 'why':
      return ['why', whyEntry(report.why)];
    case 'conflicts':
      return ['forecast', forecastEntry(report.forecast)];
    case 'log':
      return ['log', logEntriesOf(report.log)];
    case 'diff':
      return ['diff', diffEntry(report.diff)];
  }
}

function runEntry(report: RunReport): Partial<RunEntry> {
  const { outcome, run, failure } = report;
  const branches = run.builds.map((build): BuildEntry => ({
    branch: build.branch,
    outcome,
    commit: isPublished(report) ? tipOf(build) : null,
    base: baseEntry(build.base),
    steps: stepsSoFar(run, build).map(({ step, result }) => stepEntry(step, result)),
  }));
  const toReview = (report.firstUses ?? []).map((use) => ({
    ...replayEntry(use),
    id: use.id ?? '',
    newLines: use.newLines ?? 0,
    topic: use.topic,
    command: commandText(reviewCommand(use.sheet, use.topic)),
  }));
  // With --all, the top level is the build that stopped, or else the last.
  const main =
    branches.find(({ branch }) => branch === currentBuild(run)?.branch) ?? branches.at(-1);
  return {
    branch: run.branch,
    outcome,
    ...main,
    verdict: verdictOf(report),
    stop: stopEntry(run),
    failure: failure && worded(failure),
    toReview: toReview.length > 0 ? toReview : undefined,
    branches: run.action === 'rebuild' && run.settings.family ? branches : undefined,
  };
}

function forecastEntry({ branch, clashes, clean }: Forecast): ForecastEntry {
  const conflicts = clashes.map(({ topics, files, settledBy }) => ({
    topics,
    files,
    resolved: settledBy !== undefined,
    settledBy,
  }));
  return { branch, conflicts, clean };
}

function logEntriesOf({ branch, entries }: Log): LogEntries {
  const builds = entries.map(({ record, undone }) => ({
    id: record.id,
    kind: record.kind,
    time: isoTime(record.time),
    commit: record.tip,
    replaced: record.replaced,
    undone,
    ...(record.kind === 'build' && {
      base: baseEntry(record.base),
      steps: builtSteps(record).map(({ step, result }) => stepEntry(step, result)),
    }),
  }));
  return { branch, builds };
}

function diffEntry({ branch, from, to, base, topics, otherSteps }: Diff): DiffEntry {
  const entryOf = (whole: Change): ChangeEntry => {
    const { name, change, from, to, commits } = whole;
    return {
      name,
      change,
      from,
      to,
      commits: commits.map(commitEntry),
      reason: droppedText(whole),
      patch: whole.patch,
    };
  };
  return {
    branch,
    from: from?.tip ?? null,
    to: to.tip,
    base: base ? entryOf(base) : null,
    topics: topics.map(entryOf),
    otherSteps: otherSteps.map(entryOf),
  };
}
