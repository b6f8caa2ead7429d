// The library's methods for a workspace, and their document. docs/workspaces.md is their guide.
import type { WordedProblem } from '../worded-problem.ts';
import type { AtLeastOption, BuildOptions, Progress } from './api.ts';
import type {
  CommitEntry,
  DiffEntry,
  Document,
  NoticeDocument,
  RunEntry,
  StatusEntry,
} from './document-types.ts';

export interface RepositoryEntry extends Document {
  readonly folder: string;
  /** As the exit codes 0, 1, 2 and 128. */
  readonly result: 'done' | 'stopped' | 'incomplete' | 'failed';
  /** Why it failed. If the action has a report from before that, they are in `error`. */
  readonly errors?: readonly Readonly<WordedProblem>[];
  readonly error?: Readonly<{ errors: readonly Readonly<WordedProblem>[] }>;
  readonly push?: 'pushed' | 'up-to-date' | 'no-target';
  /** In a status: the topics whose lines can go from the file. */
  readonly finished?: readonly Readonly<{ name: string; line: number; why: 'landed' | 'closed' }>[];
  /** In a dry run. */
  readonly againstLock?: Readonly<{
    tree: 'new' | 'same' | 'changed';
    changes: readonly Readonly<{
      name: string;
      change: 'added' | 'dropped' | 'advanced' | 'moved';
      from: string | null;
      to: string | null;
      commits: readonly CommitEntry[];
    }>[];
  }>;
}

/** A repository that has failed lacks the action's own fields. */
export interface WorkspaceDocument<Action = unknown> extends Document {
  /** The worst `result`. */
  readonly verdict: RepositoryEntry['result'];
  readonly lockChanged: boolean;
  /** The folders that the lock had, and the file no longer does. */
  readonly removed: readonly string[];
  readonly repositories: readonly (RepositoryEntry & Partial<Action>)[];
}

export interface WorkspaceOptions {
  /** Only these folders. */
  readonly entry?: string | readonly string[];
  readonly jobs?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (event: Progress & { readonly folder: string }) => void;
}

export type WorkspaceBuildOptions = WorkspaceOptions &
  AtLeastOption &
  Omit<BuildOptions, 'onProgress' | 'comment' | 'propose'> & { readonly locked?: boolean };

/** A method fails only if the file or its lock cannot be read. For the rest, see `verdict`. */
export interface Workspace {
  fetch(options?: WorkspaceOptions): Promise<WorkspaceDocument<NoticeDocument>>;
  rebuild(options?: WorkspaceBuildOptions): Promise<WorkspaceDocument<RunEntry>>;
  push(options?: WorkspaceOptions): Promise<WorkspaceDocument<NoticeDocument>>;
  status(
    options?: WorkspaceOptions & { readonly fetch?: boolean },
  ): Promise<WorkspaceDocument<StatusEntry>>;
  diff(options?: WorkspaceOptions): Promise<WorkspaceDocument<DiffEntry>>;
  /** Waits for the calls in progress, and refuses any more. */
  close(): Promise<void>;
}
