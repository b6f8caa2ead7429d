// --status --all and --graph: the status of each branch of a family, without what holds its topics.
import type { Context } from '../../context.ts';
import type { BranchStatus } from '../../model/status.ts';
import { readFamily } from '../../replay/plan/family.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { readOwnStatus } from './status.ts';

export async function readFamilyStatus(
  context: Context,
  listed: number,
  root?: Sheet,
): Promise<BranchStatus[]> {
  const members = (await readFamily(context, root)).filter((member) => !member.isFragment);
  const family: BranchStatus[] = [];
  for (const { sheet, needs } of members) {
    const status = await readOwnStatus(context, sheet, listed);
    family.push({
      ...status,
      needs: needs.filter((name) => members.some((member) => member.sheet.name === name)),
    });
  }
  // A branch that will move makes stale whatever is built from it.
  const stale = new Set(
    family.filter(({ staleBecause }) => staleBecause.length > 0).map(({ branch }) => branch),
  );
  for (const cause of stale) {
    for (const { branch } of family.filter(({ needs }) => needs.includes(cause))) stale.add(branch);
  }
  return family.map((status) => {
    const causes = status.needs
      .filter((name) => stale.has(name))
      .map((name) => `'${name}' is stale`);
    return { ...status, staleBecause: [...status.staleBecause, ...causes] };
  });
}
