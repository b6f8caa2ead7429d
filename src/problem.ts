// What goes wrong, as data: every layer describes problems, and only cli/ prints them.

import type { Flags } from './model/flags.ts';
import type { Location } from './worded-problem.ts';

export interface Problem {
  message: string;
  at?: Location;
  /** Items, or a program's own words, shown indented below the message. */
  details?: readonly Hint[];
  /** What to do next. */
  hints?: readonly Hint[];
}

/** A command of ours for the user to run. words/hints.ts spells it. */
export type Suggestion = Flags & Readonly<{ name?: string; base?: string; inFolder?: string }>;

export type Hint = string | Readonly<{ parts: readonly (string | Suggestion)[] }>;

/** A hint with commands in it, as in advice`run '${{ edit: true, name }}'`. */
export function advice(texts: TemplateStringsArray, ...values: (string | Suggestion)[]): Hint {
  return { parts: texts.flatMap((text, index) => [text, values[index] ?? '']) };
}

/** A failure that the user can act on. */
export class Fatal extends Error {
  readonly problems: Problem[];

  constructor(problems: Problem | Problem[]) {
    const list = [problems].flat();
    super(list[0]?.message);
    this.problems = list;
  }
}

/** A command line that makes no sense. */
export class UsageError extends Fatal {}

/** Something that the user must do before we can go on. It exits like a stop. */
export class Refusal extends Fatal {}

/** Git, the disk or the system has failed. That says nothing about a sheet, a topic or a record. */
export class Failure extends Fatal {}

export class Interrupted extends Failure {
  /** The name of the signal, if one was the cause. */
  readonly signal: string | undefined;

  /** `reason` is that of the AbortSignal. */
  constructor(reason: unknown) {
    const signal = typeof reason === 'string' && /^SIG[A-Z]+$/.test(reason) ? reason : undefined;
    super({ message: signal ? `interrupted by ${signal}` : 'interrupted' });
    this.signal = signal;
    this.cause = reason;
  }
}

export function fatal(message: string, ...hints: Hint[]): Fatal {
  return new Fatal({ message, hints });
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as { code?: string }).code : undefined;
}

/** Adds next steps to a failure on its way up. */
export function withHints(error: unknown, ...hints: Hint[]): unknown {
  const failure = asFatal(error);
  const last = failure?.problems.at(-1);
  if (last) last.hints = [...(last.hints ?? []), ...hints];
  return failure ?? error;
}

/** The failure that an error amounts to, or undefined if it is a bug of ours. */
export function asFatal(error: unknown): Fatal | undefined {
  if (error instanceof Fatal) return error;
  if (!(error instanceof Error) || !('syscall' in error)) return undefined;
  return new Failure({
    message: `a file operation failed: ${error.message}`,
    hints: ['check the path, its permissions and the free disk space'],
  });
}

/** Whether the error is a verdict on what was given to us, so that a caller may go on without that. */
export function isBadInput(error: unknown): error is Fatal {
  return error instanceof Fatal && !(error instanceof Failure);
}

/** The task's result; or undefined if it meets bad input, whose problems are added to `problems`. */
export async function collecting<T>(
  problems: Problem[],
  task: () => T | Promise<T>,
): Promise<T | undefined> {
  try {
    return await task();
  } catch (error) {
    if (!isBadInput(error)) throw error;
    problems.push(...error.problems);
    return undefined;
  }
}

/** For input that something else reports if it is bad. */
export function unlessBadInput<T>(task: () => T | Promise<T>): Promise<T | undefined> {
  return collecting([], task);
}

/** Like `Promise.all`, but no task is still starting processes when another's failure is thrown. The first in order counts. */
export async function allEnded<const T extends readonly unknown[]>(
  tasks: T,
): Promise<{ -readonly [Index in keyof T]: Awaited<T[Index]> }> {
  await Promise.allSettled(tasks);
  for (const task of tasks) await task;
  return Promise.all(tasks);
}
