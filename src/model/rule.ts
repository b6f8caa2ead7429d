// A `resolve` line: how the sheet wants conflicts in some paths to be settled.
import { digest } from '../digest.ts';
import type { Resolution } from './objects.ts';

export const ruleMethods = ['ours', 'theirs', 'union', 'lines', 'exec'] as const;

export interface Rule {
  readonly glob: string;
  readonly how: (typeof ruleMethods)[number];
  readonly command?: string;
  readonly sheet: string;
  readonly line: number;
}

/** What a rule made of one conflicted file. It is never a recorded resolution. */
export interface Ruling {
  readonly rule: Rule;
  readonly result: Resolution;
  /** Matching files that had no conflict, and that its command changed too. */
  readonly others?: readonly Readonly<{ path: string; result: Resolution }>[];
  /** What it gives with the user's other changes at a stop. The difference belongs to their fixup. */
  readonly withExtras?: Resolution;
  /** A digest of all that its command was given. */
  readonly inputs?: string;
  /** A dry run has not run the command, and `result` only stands in for what it gives. */
  readonly isAssumed?: boolean;
}

export type RuleUse = Ruling & Readonly<{ path: string }>;

/** It stays the same when lines only move. */
export function digestOfRules(rules: readonly Rule[]): string {
  return digest(rules.map(({ glob, how, command }) => [glob, how, command]));
}

export function ruleText({ glob, how, command }: Rule): string {
  return [glob, how, command ?? []].flat().join(' ');
}

export function describeRule(rule: Rule): string {
  return `'resolve ${ruleText(rule)}' (sheet '${rule.sheet}', line ${rule.line})`;
}
