// A topic that a build takes back to an older version.
export interface Rollback {
  /** A sentence about the topic. */
  what: string;
  /** The commands, or the choice of them, that put this clone right. */
  remedies: string[];
  /** The branches that it is built from must be rebuilt too. */
  needsFamily?: boolean;
  /** This clone is to blame; otherwise the topic itself went back. */
  isStale: boolean;
}
