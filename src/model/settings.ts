// How a run is to be done. It is fixed when the run starts.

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
  /** The keys of the queries and remotes that the fetch did not get. */
  readonly unreachable?: readonly string[];
  /** What is written from the branch `name` once the run is published. The folders are absolute. */
  readonly outputs?: Readonly<{
    name?: string;
    export: readonly string[];
    linearize: readonly string[];
  }>;
  /** The run does one thing to a branch, such as a revert, and not all that its sheet says. */
  readonly isPartial?: boolean;
}
