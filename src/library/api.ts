// The library's methods and their options. docs/library.md is their guide.
import type { WordedProblem } from '../worded-problem.ts';
import type {
  ConflictsDocument,
  DiffDocument,
  FamilyDocument,
  FixupsDocument,
  ListDocument,
  LogDocument,
  NoticeDocument,
  ProposalDocument,
  ResolutionsDocument,
  RunDocument,
  SheetDocument,
  StatusDocument,
  StepEntry,
  WhyDocument,
} from './document-types.ts';

export interface OpenOptions {
  /** The whole environment for git, hooks and tests, in place of this process's. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly signal?: AbortSignal;
}

export type Progress =
  | Readonly<{ type: 'build-started'; branch: string; steps: number }>
  | Readonly<{
      type: 'step-started';
      branch: string;
      index: number;
      steps: number;
      instruction: string;
      name: string;
    }>
  | Readonly<{ type: 'step-ended'; branch: string; index: number; steps: number; step: StepEntry }>
  | Readonly<{ type: 'test-started'; subject: string; log: string }>
  | Readonly<{
      type: 'test-ended';
      subject: string;
      verdict: 'passed' | 'passed before' | 'failed' | 'failed before';
      log?: string;
    }>
  | Readonly<{ type: 'warning' | 'note' | 'explanation' } & WordedProblem>;

export interface CallOptions {
  /** Ends the call at the next safe point, with an error named `AbortError`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (event: Progress) => void;
}

export interface NamingOptions extends CallOptions {
  readonly prefix?: string;
  readonly remote?: string;
}

export interface ResumeOptions extends CallOptions {
  readonly autocontinue?: boolean;
  readonly verify?: boolean;
}

export interface SharingOptions extends NamingOptions {
  /** Fetch first, or push afterwards, under the same lock. */
  readonly fetch?: boolean;
  readonly push?: boolean;
  readonly checkout?: boolean;
}

export interface BuildOptions extends SharingOptions, ResumeOptions {
  /** Afterwards, tell each request that was left out why. */
  readonly comment?: boolean;
  /** After the push, open or update the request from the branch into its base. */
  readonly propose?: boolean;
  readonly dryRun?: boolean;
  readonly fresh?: boolean;
  readonly onFailure?: 'stop' | 'skip' | 'hold';
  readonly test?: string;
}

export interface AtLeastOption {
  /** Move no branch unless that many of its topics are in: a number, or a share such as `'80%'`. */
  readonly atLeast?: number | string;
}

export interface ChangeOptions extends BuildOptions, AtLeastOption {
  /** Whether a rebuild follows; integration.autorebuild is the default. */
  readonly rebuild?: boolean;
}

export interface FamilyOption {
  /** Every sheet or, given a name, those linked to it. */
  readonly all?: boolean;
}

export type TopicOptions = ChangeOptions & FamilyOption;
type Names = string | readonly string[];

export interface ReviewOptions extends NamingOptions {
  /** List only those of these topics. */
  readonly topic?: Names;
  /** Give each its `patch`. */
  readonly patch?: boolean;
}

export interface StatusOptions extends NamingOptions {
  readonly fetch?: boolean;
  /** Only these topics. */
  readonly topic?: Names;
  /** A build or a date: say what has happened to each topic since. */
  readonly since?: string;
}

export interface BaseOption {
  readonly base?: string;
  /** The sheet gets `merge <base>` in place of `base <base>`. */
  readonly appendOnly?: boolean;
}

/** `name` is the integration branch. Where it may be left out, it is the current branch. */
export interface Reintegrate {
  create(name: string, options?: ChangeOptions & BaseOption): Promise<NoticeDocument>;
  generate(
    name?: string,
    options?: ChangeOptions & BaseOption & { readonly learn?: boolean },
  ): Promise<NoticeDocument>;
  /** Replaces the sheet with the file at `path`. */
  file(name: string, path: string, options?: ChangeOptions): Promise<NoticeDocument>;
  /** Writes the sheet from another tool's file. */
  import(
    name: string,
    path: string,
    options?: ChangeOptions & { readonly entry?: string },
  ): Promise<NoticeDocument>;
  /** Replaces the sheet with this text. */
  write(name: string, text: string, options?: ChangeOptions): Promise<NoticeDocument>;
  /** Replaces the sheet with what `change` makes of its text, which ends in a few lines of help. */
  edit(
    name: string,
    change: (text: string) => string | Promise<string>,
    options?: ChangeOptions,
  ): Promise<NoticeDocument>;
  add(name: string, revs: Names, options?: ChangeOptions): Promise<NoticeDocument>;
  remove(name: string, revs: Names, options?: TopicOptions): Promise<NoticeDocument>;
  park(name: string, topics: Names, options?: TopicOptions): Promise<NoticeDocument>;
  pin(name: string, topics: Names, options?: TopicOptions): Promise<NoticeDocument>;
  unpin(name: string, topics: Names, options?: TopicOptions): Promise<NoticeDocument>;
  prune(name?: string, options?: TopicOptions): Promise<NoticeDocument>;
  cat(name?: string, options?: CallOptions): Promise<SheetDocument>;
  list(options?: CallOptions): Promise<ListDocument>;
  delete(name: string, options?: CallOptions): Promise<NoticeDocument>;

  rebuild(
    name?: string,
    options?: BuildOptions & AtLeastOption & FamilyOption,
  ): Promise<RunDocument>;
  /** Starts an append-only branch again from the default branch, with the topics that have not landed. */
  rewind(name?: string, options?: BuildOptions & AtLeastOption): Promise<RunDocument>;
  apply(name?: string, options?: BuildOptions & { readonly onto?: string }): Promise<RunDocument>;
  graduate(
    name: string,
    topics: Names,
    options: Omit<BuildOptions, 'dryRun'> & AtLeastOption & { readonly onto: string },
  ): Promise<RunDocument>;
  revert(name: string, topics: Names, options?: Omit<BuildOptions, 'dryRun'>): Promise<RunDocument>;
  undo(name?: string, options?: SharingOptions & FamilyOption): Promise<NoticeDocument>;
  continue(options?: ResumeOptions): Promise<RunDocument>;
  skip(options?: ResumeOptions): Promise<RunDocument>;
  restart(options?: ResumeOptions): Promise<RunDocument>;
  abort(options?: CallOptions): Promise<NoticeDocument>;

  learn(name?: string, options?: ChangeOptions): Promise<NoticeDocument>;
  recordFixup(
    name: string,
    topic: string,
    options?: ChangeOptions & { readonly with?: string },
  ): Promise<NoticeDocument>;
  dropFixup(name: string, topics: Names, options?: ChangeOptions): Promise<NoticeDocument>;
  fixups(name?: string, options?: ReviewOptions): Promise<FixupsDocument>;
  resolutions(
    name?: string,
    options?: ReviewOptions & { readonly since?: string },
  ): Promise<ResolutionsDocument>;
  /** `place` is `<path>` or `<path>:<line>`. */
  why(name: string, place: string, options?: NamingOptions): Promise<WhyDocument>;
  forget(name: string, topics: Names, options?: NamingOptions): Promise<NoticeDocument>;
  /** Fetches the remote's sheets, and sets what a clone needs for them. */
  setup(options?: CallOptions & { readonly remote?: string }): Promise<NoticeDocument>;
  fetch(name?: string, options?: NamingOptions): Promise<NoticeDocument>;
  push(
    name?: string,
    options?: NamingOptions & FamilyOption & Pick<BuildOptions, 'test'>,
  ): Promise<NoticeDocument>;
  propose(name?: string, options?: Omit<SharingOptions, 'checkout'>): Promise<ProposalDocument>;
  comment(name?: string, options?: NamingOptions & FamilyOption): Promise<NoticeDocument>;
  export(name: string, folder: string, options?: CallOptions): Promise<NoticeDocument>;
  linearize(name: string, branch: string, options?: CallOptions): Promise<NoticeDocument>;

  status(
    name?: string,
    options?: StatusOptions & { readonly all?: false },
  ): Promise<StatusDocument>;
  status(
    name: string | undefined,
    options: StatusOptions & { readonly all: true },
  ): Promise<FamilyDocument>;
  graph(name?: string, options?: NamingOptions): Promise<FamilyDocument>;
  conflicts(name?: string, options?: NamingOptions): Promise<ConflictsDocument>;
  log(name?: string, options?: CallOptions): Promise<LogDocument>;
  diff(
    name?: string,
    options?: CallOptions & Pick<ReviewOptions, 'topic' | 'patch'> & { readonly since?: string },
  ): Promise<DiffDocument>;

  /** Waits for the calls in progress, and refuses any more. */
  close(): Promise<void>;
}
