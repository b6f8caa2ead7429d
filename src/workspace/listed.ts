// One repository, as a workspace file lists it.
import { Fatal, isBadInput, type Problem } from '../problem.ts';
import type { Entry } from '../sheet/syntax.ts';

export interface Definition {
  readonly branch: string;
  /** Its sheet, with the lines of the file and the sources as the file has them. */
  readonly entries: readonly Entry[];
  readonly pushTo: string | undefined;
  /** Whether a topic that it had may come back with no new line: it has a pattern, filters or a parked line. */
  readonly mayRegain?: boolean;
  /** What the file asks for besides, and we do not do. */
  readonly passedOver: readonly Problem[];
}

export interface Listed {
  readonly folder: string;
  readonly line: number;
  /** Or why it cannot be read. */
  readonly definition: Definition | Fatal;
}

export function orFault(read: () => Definition): Definition | Fatal {
  try {
    return read();
  } catch (error) {
    if (isBadInput(error)) return error;
    throw error;
  }
}
