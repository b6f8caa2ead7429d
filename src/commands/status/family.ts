// --status --all and --graph: the status of each branch of a family.
import type { Context } from '../../replay/core/listener.ts';
import { readFamily } from '../../replay/plan/family.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import type { Settings } from '../../store/checkpoint.ts';
import { readStatus, type Status } from './status.ts';

export interface Relative extends Status {
  /** The integration branches that it is built from. */
  needs: string[];
}

export async function readFamilyStatus(
  context: Context,
  settings: Settings,
  root?: Sheet,
): Promise<Relative[]> {
  const members = (await readFamily(context, settings, root)).filter(
    (member) => !member.isFragment,
  );
  const family: Relative[] = [];
  for (const { sheet, needs } of members) {
    const status = await readStatus(context, sheet, settings);
    family.push({
      ...status,
      needs: needs.filter((name) => members.some((member) => member.sheet.name === name)),
    });
  }
  // A branch that will move makes stale whatever is built from it.
  const stale = new Set(family.filter(({ staleBecause }) => staleBecause.length > 0));
  for (const cause of stale) {
    for (const relative of family.filter(({ needs }) => needs.includes(cause.branch))) {
      relative.staleBecause.push(`'${cause.branch}' is stale`);
      stale.add(relative);
    }
  }
  return family;
}
