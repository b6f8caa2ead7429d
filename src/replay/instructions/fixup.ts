import { tipOf } from '../../model/build.ts';
import { groupAt } from '../../model/group.ts';
import { describeStep, type FixupStep } from '../../model/step.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { checkRev, requireSingleParent } from './checks.ts';
import { commitOf, type Instruction, type StepRules } from './instruction.ts';

export const fixupInstruction: Instruction = {
  usage: 'fixup <rev>',
  summary: "fold that commit's change into the commit of the step above",
  check: checkRev,
  async outline(entry, scope) {
    const topic = await scope.topic(entry, firstArgument(entry), { prefersPlain: true });
    return [{ kind: 'fixup', ...scope.place(entry), topic }];
  },
};

export const fixupRules: StepRules<FixupStep> = {
  verify: requireSingleParent,

  action({ topic }, { build }) {
    const { lead, start } = groupAt(build.steps, build.results.length);
    // What the user commits at a pause is not ours to rewrite.
    const hasCommit = lead.kind !== 'pause' && tipOf(build, start) !== tipOf(build);
    if (hasCommit) return { kind: 'fold', commit: commitOf(topic) };
    // A step whose conflict was resolved to no change is in the build all the same.
    const standsAlone = lead.kind === 'fixup' || build.results[start]?.conflicts !== undefined;
    if (standsAlone) return { kind: 'pick', commit: commitOf(topic) };
    return {
      kind: 'passed',
      reason: `'${describeStep(lead, 'rev')}' made no commit to fold it into`,
    };
  },
};
