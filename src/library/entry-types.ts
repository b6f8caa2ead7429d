// The parts of the documents of docs/json.md. Fields are only ever added.
import type { WordedProblem } from '../worded-problem.ts';

/** A commit's id, in full. */
type Id = string;
/** ISO 8601, in UTC. */
type Time = string | null;
type List<T> = readonly T[];

export interface CommitEntry {
  readonly commit: Id;
  readonly subject: string;
  readonly author: string;
}

/** A recorded resolution that was used. What is not known of its origin is null. */
export interface ReplayEntry {
  readonly path: string;
  readonly source: 'rerere' | 'store';
  /** Who recorded it, as `Name <address>`. */
  readonly author: string | null;
  readonly time: Time;
  readonly branch: string | null;
}

export interface StepEntry {
  readonly instruction: string;
  readonly name: string;
  readonly outcome:
    | 'merged'
    | 'applied'
    | 'resolved'
    | 'reused'
    | 'contained'
    | 'skipped'
    | 'held'
    | 'conflict'
    | 'failed';
  readonly commit: Id | null;
  readonly conflicts: List<string>;
  readonly conflictsWith: List<string>;
  readonly replays: List<ReplayEntry>;
  /** The files that `resolve` lines settled. */
  readonly rules?: List<
    Readonly<{
      path: string;
      how: 'ours' | 'theirs' | 'union' | 'exec';
      /** The word in the sheet. For `lines`, `how` is `union`. */
      method: string;
      sheet: string;
      line: number;
    }>
  >;
  /** The conflicted files that a stop fills in, wholly or in part, from similar resolutions. */
  readonly suggested?: List<string>;
  readonly ruleFailure?: string;
  readonly reason?: string;
  readonly held?: Readonly<{ commit: Id; since: Time }>;
}

export interface StopEntry {
  readonly branch: string;
  readonly reason: 'conflict' | 'refused' | 'barred' | 'pause' | 'error';
  readonly instruction: string;
  readonly name: string;
  readonly note: string;
  readonly left: List<Readonly<{ instruction: string; name: string }>>;
}

/** What no forge has said is null. */
export interface RequestEntry {
  readonly number: number;
  readonly title: string | null;
  readonly author: string | null;
  readonly state: 'open' | 'closed' | 'merged' | null;
  readonly url: string | null;
}

export interface ProposalEntry {
  readonly proposal: RequestEntry | null;
  readonly closedRequests: List<RequestEntry>;
}

export interface TopicEntry {
  /** As this clone spells it. */
  readonly name: string;
  /** The same in every clone. */
  readonly id: string;
  readonly state: 'merged' | 'up-to-date' | 'changed' | 'missing';
  readonly commit: Id | null;
  readonly note: string;
  /** The comment at the end of its line. */
  readonly remark: string;
  /** The topics whose commits it has, lowest first. */
  readonly buildsOn: List<string>;
  /** With `since`. */
  readonly news?: 'new' | 'updated' | 'cooking' | 'stalled' | 'graduated';
  readonly commits: List<CommitEntry & Readonly<{ inBase: boolean; alsoIn: List<string> }>>;
  readonly author?: string;
  readonly time: Time;
  readonly landedBy?: 'merge' | 'rebase' | 'squash';
  readonly change?: 'new' | 'advanced' | 'rewritten';
  /** The other integration branches that hold its commit. */
  readonly alsoIn: List<Readonly<{ branch: string; since: Time; reverted?: boolean }>>;
  readonly reverted: boolean;
  readonly pinned: boolean;
  readonly request?: RequestEntry;
  /** How many commits the branch of a pinned topic has besides; null if that is gone. */
  readonly pinnedBehind?: number | null;
  readonly lastBuild?: StepEntry;
  readonly forbidden?: Readonly<{ rev: string; commits: List<CommitEntry> }>;
}

export interface StatusEntry {
  readonly branch: string;
  /** Null if the branch is append-only. */
  readonly base: Readonly<{ rev: string; commit: Id | null }> | null;
  readonly stale: boolean;
  readonly staleBecause: List<string>;
  /** Whether it passes the gate, `--status --exit-code`: it is neither stale nor blocked. */
  readonly releasable: boolean;
  readonly blockedBecause: List<string>;
  readonly topics: List<TopicEntry>;
  readonly otherSteps: List<
    Readonly<{
      instruction: string;
      name: string;
      commit?: Id | null;
      note: string;
      details: List<string>;
    }>
  >;
  readonly stop?: StopEntry;
  /** With `since`: the build that counts as the start, and the topics that have left the sheet. */
  readonly since?: Readonly<{ commit: Id | null; time: Time; gone: List<GoneEntry> }>;
}

export interface GoneEntry extends Pick<TopicEntry, 'name' | 'id' | 'commit' | 'landedBy'> {
  readonly news: 'graduated' | 'dropped' | 'cooking';
}

export interface FamilyEntry {
  readonly stale: boolean;
  readonly releasable: boolean;
  readonly branches: List<StatusEntry & { readonly needs: List<string> }>;
}

export interface BuildEntry {
  readonly branch: string;
  readonly outcome: 'built' | 'unchanged' | 'stopped' | 'not-built' | 'dry-run';
  /** Null unless it was published. */
  readonly commit: Id | null;
  readonly base: Readonly<{ rev: string; commit: Id }>;
  readonly steps: List<StepEntry>;
}

export interface RunEntry extends BuildEntry {
  /** As the exit codes 0, 1 and 2. A dry run says how the real one would end. */
  readonly verdict: 'done' | 'stopped' | 'incomplete';
  readonly stop?: StopEntry;
  readonly failure?: Readonly<WordedProblem>;
  /** The resolutions with lines of their own that no earlier build has replayed. Absent if there are none. */
  readonly toReview?: List<
    ReplayEntry & Readonly<{ id: string; newLines: number; topic: string; command: string }>
  >;
  /** With `all`. */
  readonly branches?: List<BuildEntry>;
}

export interface LogEntries {
  readonly branch: string;
  readonly builds: List<
    Readonly<{
      id: Id;
      kind: 'build' | 'undo';
      time: Time;
      commit: Id;
      replaced: Id | null;
      undone: boolean;
      base?: Readonly<{ rev: string; commit: Id }>;
      steps?: List<StepEntry>;
    }>
  >;
}

export interface ChangeEntry {
  readonly name: string;
  readonly change: 'added' | 'dropped' | 'advanced' | 'rewritten';
  readonly from: Id | null;
  readonly to: Id | null;
  readonly commits: List<CommitEntry>;
  readonly reason?: string;
  readonly patch?: string;
}

export interface DiffEntry {
  readonly branch: string;
  readonly from: Id | null;
  readonly to: Id;
  readonly base: ChangeEntry | null;
  readonly topics: List<ChangeEntry>;
  readonly otherSteps: List<ChangeEntry>;
}

export interface FixupEntries {
  readonly branch: string;
  readonly fixups: List<
    Readonly<{
      topic: string;
      /** The other topic that it needs. */
      with: string | null;
      commit: Id;
      files: List<string>;
      /** Whether it went into the last build. */
      used: boolean;
      ref: string | null;
      /** With `patch`. */
      patch?: string;
    }>
  >;
}

export interface ResolutionEntries {
  readonly branch: string;
  readonly resolutions: List<
    Readonly<{
      id: string;
      path: string;
      /** The step at which it was given, and the topics that this conflicted with. */
      topic: string | null;
      against: List<string>;
      branch: string | null;
      author: string | null;
      time: Time;
      /** Whether the last build has it. */
      used: boolean;
      /** How many of its lines neither side had. */
      newLines: number;
      /** With `patch`. */
      patch?: string;
    }>
  >;
}

export interface WhyEntry {
  readonly branch: string;
  readonly commit: Id;
  readonly path: string;
  readonly line: number | null;
  readonly origins: List<
    Readonly<{
      kind: 'base' | 'topic' | 'resolution' | 'fixup' | 'rule' | 'patch' | 'exec' | 'hand';
      topic: string | null;
      commit: Id;
      author: string;
    }>
  >;
}

export interface ForecastEntry {
  readonly branch: string;
  /** `topics` has two names, or one for a conflict with the base. */
  readonly conflicts: List<
    Readonly<{
      topics: List<string>;
      files: List<string>;
      resolved: boolean;
      settledBy?: 'resolution' | 'rule';
    }>
  >;
  /** They merge together with no new conflict. */
  readonly clean: List<string>;
}
