import type { PickStep } from '../../model/step.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { checkRev, requireSingleParent } from './checks.ts';
import { commitOf, type Instruction, type StepRules } from './instruction.ts';

export const pickInstruction: Instruction = {
  usage: 'pick <rev>',
  summary: 'cherry-pick a commit',
  check: checkRev,
  async outline(entry, scope) {
    const topic = await scope.topic(entry, firstArgument(entry), { prefersPlain: true });
    return [{ kind: 'pick', ...scope.place(entry), topic }];
  },
};

export const pickRules: StepRules<PickStep> = {
  verify: requireSingleParent,
  action: ({ topic }) => ({ kind: 'pick', commit: commitOf(topic) }),
};
