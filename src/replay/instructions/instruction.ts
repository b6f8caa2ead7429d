// What an instruction must provide. Each has a rule in grammar/sheet.ne, a file here, and a row in
// registry.ts.
import type { Context } from '../../context.ts';
import type { Build } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { Reason } from '../../model/reason.ts';
import type { SourceQuery } from '../../model/source.ts';
import type { Line, Placed, Step } from '../../model/step.ts';
import type { Topic } from '../../model/topic.ts';
import type { Entry } from '../../sheet/syntax.ts';

/** From an entry of a sheet to what it stands for. */
export interface Instruction {
  usage: string;
  /** One line for the help in the editor. */
  summary: string;
  /** Throws if the entry can never work, whatever the repository holds. */
  check?: (entry: Entry) => void;
  outline: (entry: Entry, scope: Scope) => Line[] | Promise<Line[]>;
}

/** From a step to what it asks for. */
export interface StepRules<S extends Step> {
  /** Throws, before the first step of a run, if this step cannot work. */
  verify?(step: S, context: Context): void | Promise<void>;
  /** More lines for --status. `tip` is the branch as built, or else its base. */
  describe?(step: S, context: Context, tip: Oid): Promise<string[]>;
  action(step: S, context: StepContext): Action | Promise<Action>;
}

export type Action =
  | Operation
  | { kind: 'passed'; reason: Reason }
  | { kind: 'pause' }
  /** These steps follow it. */
  | { kind: 'expand'; steps: Step[] };

/** What an instruction may use to outline its entry. */
export interface Scope extends Context {
  /** The topics that a pattern stands for, by name. */
  matching: (pattern: string) => Promise<Topic[]>;
  place: (entry: Entry) => Placed;
  /** Looks up a rev of this entry. */
  topic: (entry: Entry, rev: string, how?: Lookup) => Promise<Topic>;
  /** What the last --fetch found. A query that it never answered gives one missing topic. */
  fetched: (entry: Entry, query: SourceQuery) => Promise<Topic[]>;
  /** The lines of another sheet, which this entry names. */
  outlineOf: (entry: Entry, name: string) => Promise<Line[]>;
}

export interface Lookup {
  /** Those of a `merge` line. */
  options?: readonly string[];
  /** The prefix is tried only if the rev is not found without it. */
  prefersPlain?: boolean;
}

/** The step is the next one of `build`. */
export interface StepContext extends Context {
  build: Build;
}

/** The commit of a topic that was planned, and so is known to have one. */
export function commitOf(topic: Topic): Oid {
  if (!topic.commit) throw new Error(`'${topic.localRev}' has no commit`);
  return topic.commit;
}
