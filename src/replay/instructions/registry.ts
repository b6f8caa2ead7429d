// Every instruction and every kind of step. The types ask for a row for each.
import type { Line, Step } from '../../model/step.ts';
import { baseInstruction } from './base.ts';
import { commitInstruction, commitRules } from './commit.ts';
import { execInstruction, execRules } from './exec.ts';
import { fixupInstruction, fixupRules } from './fixup.ts';
import { forbidInstruction } from './forbid.ts';
import { includeInstruction } from './include.ts';
import type { Instruction, StepRules } from './instruction.ts';
import { mergeInstruction, mergeRules, prInstruction, pullInstruction } from './merge.ts';
import { parkedInstruction } from './parked.ts';
import { pauseInstruction, pauseRules } from './pause.ts';
import { pickInstruction, pickRules } from './pick.ts';
import { resolveInstruction } from './resolve.ts';
import { patchRules, seriesInstruction, seriesRules } from './series.ts';

const instructions: Record<Exclude<Line['kind'], 'patch'> | 'pull' | 'pr', Instruction> = {
  base: baseInstruction,
  merge: mergeInstruction,
  pull: pullInstruction,
  pr: prInstruction,
  fixup: fixupInstruction,
  pick: pickInstruction,
  include: includeInstruction,
  forbid: forbidInstruction,
  resolve: resolveInstruction,
  series: seriesInstruction,
  exec: execInstruction,
  commit: commitInstruction,
  pause: pauseInstruction,
  '.': parkedInstruction,
};

const rules: { [Kind in Step['kind']]: StepRules<Extract<Step, { kind: Kind }>> } = {
  merge: mergeRules,
  fixup: fixupRules,
  pick: pickRules,
  series: seriesRules,
  patch: patchRules,
  exec: execRules,
  commit: commitRules,
  pause: pauseRules,
};

/** `keyword` is one that the grammar has taken. */
export function instructionFor(keyword: string): Instruction {
  if (!Object.hasOwn(instructions, keyword)) throw new Error(`no instruction '${keyword}'`);
  return instructions[keyword as keyof typeof instructions];
}

export function rulesFor(step: Step): StepRules<Step> {
  return rules[step.kind];
}
