// How a run is to be done. It is fixed when the run starts.
import type { Oid } from './objects.ts';

export const failurePolicies = ['stop', 'skip', 'hold'] as const;

export interface Settings {
  readonly autocontinue: boolean;
  readonly verify: boolean;
  readonly prefix: string;
  /** Whether HEAD, the index and the files are ours to change. */
  readonly checkout: boolean;
  readonly dryRun: boolean;
  readonly fresh: boolean;
  readonly onFailure: (typeof failurePolicies)[number];
  readonly test?: string;
  readonly remote: string;
  /** With --all: every sheet, or those linked to a name. */
  readonly family?: 'every' | 'linked';
  /** Whether the run began with a fetch, and whether it ends with a push. */
  readonly fetch: boolean;
  readonly push: boolean;
  /** Whether it ends by telling the requests that were left out. */
  readonly comment?: boolean;
  /** Whether it ends by opening or updating the branch's request. */
  readonly propose?: boolean;
  /** The keys of the queries and remotes that the fetch did not get. */
  readonly unreachable?: readonly string[];
  /** What is written from the branch `name` once the run is published. The folders are absolute. */
  readonly outputs?: Readonly<{
    name?: string;
    export: readonly string[];
    linearize: readonly string[];
  }>;
  /** How many of its topics a build must have: a number, or one with `%`. */
  readonly atLeast?: string;
  /** An append-only branch starts again from the default branch. */
  readonly rewinds?: boolean;
  /** The topics that graduate. No branch moves unless all of them go in. */
  readonly graduates?: readonly string[];
  /** The run does one thing to a branch, such as a revert, and not all that its sheet says. */
  readonly isPartial?: boolean;
  readonly workspace?: InWorkspace;
}

/** A run on one repository of a workspace. Its commits depend on nothing but the files and the sources. */
export interface InWorkspace {
  /** The workspace file, from the top of the work tree. */
  readonly file: string;
  /** As the lock spells them: the folder, and a digest of what the file says of it. */
  readonly folder: string;
  readonly sheet: string;
  /** A digest of the file and of this entry of the lock, as the run found them. */
  readonly found?: string;
  /** Where the branch goes once a stopped run is finished. */
  readonly pushTo?: string;
  /** The file has a pattern, filters or a parked line, so a topic that is away may come back. */
  readonly mayRegain?: boolean;
  /** How many commits of a new topic are fetched at first. Absent where the clone has all history. */
  readonly depth?: number;
  /** The lock's topics, each with the commit that went in, and the date of that build. */
  readonly last?: Readonly<{
    time: number;
    versions: readonly (readonly [id: string, commit: Oid])[];
  }>;
  /** With --locked, a pattern matches only `revs`. */
  readonly isLocked?: boolean;
  /** The revs that are to mean another commit than they do now. */
  readonly revs?: readonly (readonly [rev: string, commit: Oid | null])[];
}
