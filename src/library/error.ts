// The error that a caller of the library gets.
import { asFatal, Interrupted } from '../problem.ts';
import type { WordedProblem } from '../worded-problem.ts';
import { worded } from '../words/hints.ts';

export class ReintegrateError extends Error {
  override name: string = 'ReintegrateError';
  readonly problems: WordedProblem[];
  /** What the call warned of before it failed. */
  warnings: readonly WordedProblem[] = [];

  constructor(problems: WordedProblem | WordedProblem[]) {
    const list = [problems].flat();
    super(list[0]?.message);
    this.problems = list;
  }

  /** What to do next. */
  get hints(): string[] {
    return this.problems.flatMap((problem) => problem.hints ?? []);
  }
}

/** Throws a failure of ours as that error, and anything else as it is. */
export function rethrow(
  error: unknown,
  {
    warnings = [],
    command,
  }: { warnings?: readonly WordedProblem[]; command?: { prefix?: string; remote?: string } } = {},
): never {
  const failure = asFatal(error);
  if (!failure) throw error;
  const abort = failure instanceof Interrupted && {
    name: 'AbortError',
    signal: failure.signal,
    cause: failure.cause,
  };
  throw Object.assign(
    new ReintegrateError(failure.problems.map((each) => worded(each, command))),
    { warnings },
    abort,
  );
}
