// Every instruction, by keyword.
import type { Instruction } from '../core/instruction.ts';
import * as found from './instructions.generated.ts';

const instructions: readonly Instruction[] = Object.values(found);

export function instructionFor(keyword: string): Instruction {
  const instruction = instructions.find((candidate) => candidate.keyword === keyword);
  if (!instruction) throw new Error(`no instruction '${keyword}'`);
  return instruction;
}
