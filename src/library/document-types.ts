// The documents of docs/json.md. Fields are only ever added.
import type { WordedProblem } from '../worded-problem.ts';
import type {
  DiffEntry,
  FamilyEntry,
  FixupEntries,
  ForecastEntry,
  LogEntries,
  ProposalEntry,
  ResolutionEntries,
  RunEntry,
  StatusEntry,
  WhyEntry,
} from './entry-types.ts';

export type * from './entry-types.ts';

export interface Document {
  readonly version: 1;
  /** Absent if there were none. */
  readonly warnings?: readonly Readonly<WordedProblem>[];
}

export interface ConflictsDocument extends Document, ForecastEntry {}
export interface FixupsDocument extends Document, FixupEntries {}
export interface ResolutionsDocument extends Document, ResolutionEntries {}
export interface WhyDocument extends Document, WhyEntry {}
export interface StatusDocument extends Document, StatusEntry {}
export interface FamilyDocument extends Document, FamilyEntry {}
export interface RunDocument extends Document, RunEntry, Partial<ProposalEntry> {}
export interface ProposalDocument extends Document, ProposalEntry {}
export interface LogDocument extends Document, LogEntries {}
export interface DiffDocument extends Document, DiffEntry {}

export interface ListDocument extends Document {
  readonly branches: readonly string[];
}

export interface SheetDocument extends Document {
  readonly branch: string;
  readonly text: string;
}

/** For an action that has no report of its own. */
export interface NoticeDocument extends Document, Partial<ProposalEntry> {
  readonly notices: readonly Readonly<{ message: string; details?: readonly string[] }>[];
  /** The rebuild that followed, if one did. */
  readonly rebuild?: RunEntry;
}
