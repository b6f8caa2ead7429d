import { isBranchName } from '../../git/refs.ts';
import { isStep, type Line } from '../../model/step.ts';
import { advice } from '../../problem.ts';
import { badEntry, firstArgument } from '../../sheet/syntax.ts';
import type { Instruction } from './instruction.ts';

export const includeInstruction: Instruction = {
  usage: 'include <name>',
  summary: 'the steps of another sheet, without its base',

  check(entry) {
    const name = firstArgument(entry);
    if (isBranchName(name)) return;
    throw badEntry(
      entry,
      undefined,
      `'${name}' cannot be the name of a sheet`,
      advice`'${{ list: true }}' shows the sheets`,
    );
  },

  async outline(entry, scope) {
    const name = firstArgument(entry);
    const lines = (await scope.outlineOf(entry, name)).filter((line) => line.kind !== 'base');
    const first = lines.find(isStep);
    // Right after that sheet's base it was a commit of its own, and it must not fold into our step.
    const standingAlone = (line: Line): Line =>
      line === first && line.kind === 'fixup' && !line.pair ? { ...line, kind: 'pick' } : line;
    const place = scope.place(entry);
    return [
      { kind: 'include', ...place, name },
      ...lines.map((line): Line => ({
        ...standingAlone(line),
        key: `${place.key}\n${line.key}`,
        origin: 'include',
      })),
    ];
  },
};
