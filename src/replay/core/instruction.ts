// What an instruction must provide. Each has a rule in grammar/sheet.ne and a file in
// instructions/, where the build finds it.
import type { Oid } from '../../git/objects.ts';
import type { Entry } from '../../sheet/syntax.ts';
import type { Build, Settings } from '../../store/checkpoint.ts';
import type { Operation, Step } from '../../store/step.ts';
import type { Attempt } from './attempt.ts';
import type { Context } from './listener.ts';

export interface Instruction {
  keyword: string;
  usage: string;
  /** One line for the help in the editor. */
  summary: string;
  /** Whether --on-failure may leave it out. */
  droppable?: true;
  /** Throws if the entry can never work, whatever the repository holds. */
  check?: (entry: Entry, sheet: string) => void;
  /** The steps that the entry stands for, with their revs resolved. */
  outline: (entry: Entry, scope: Scope) => Step[] | Promise<Step[]>;
  /** Throws, before the first step of a run, if this step cannot work. */
  verify?: (step: Step, context: Context) => void | Promise<void>;
  /** More lines for --status. `tip` is the branch as built, or else its base. */
  describe?: (step: Step, context: Context, tip: Oid) => Promise<string[]>;
  /** Absent if the instruction is no step of a build. */
  run?: (step: Step, turn: Turn) => Attempt | Promise<Attempt>;
}

/** What an instruction may use to turn its entry into steps. */
export interface Scope extends Context {
  /** A step for this entry that takes no rev. */
  step: (entry: Entry, name: string) => Step;
  /** A step for this entry's rev. */
  resolve: (entry: Entry, rev: string) => Promise<Step>;
  prefixed: (rev: string) => string;
  /** The branch being built. */
  branch: string;
  /** The steps of another sheet, which this entry names. */
  outlineOf: (entry: Entry, name: string) => Promise<Step[]>;
}

/** What an instruction may use to run one step. */
export interface Turn extends Context {
  settings: Settings;
  build: Build;
  index: number;
  tip: Oid;
  perform: (operation: Operation) => Promise<Attempt>;
}

/** The commit of a step that was planned, and so is known to have one. */
export function commitOf(step: Step): Oid {
  if (!step.commit) throw new Error(`step '${step.name}' has no commit`);
  return step.commit;
}
