// Which integration branches are built from which.
import { type Context, silenced } from '../../context.ts';
import { findBranchTip } from '../../git/remote.ts';
import { topicOf } from '../../model/step.ts';
import { branchNameOf } from '../../model/topic.ts';
import { advice, collecting, Fatal, fatal, type Problem } from '../../problem.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { listSheets } from '../../store/sheets.ts';
import { outlineSheet } from './outline.ts';
import { loadSheet } from './read-sheet.ts';

export interface Member {
  sheet: Sheet;
  /** The integration branches that its lines name. */
  needs: string[];
  /** A sheet that exists only to be included: it has no base and no branch. */
  isFragment: boolean;
}

/** Every sheet or, given one, those linked to it. */
export async function readFamily(context: Context, root?: Sheet): Promise<Member[]> {
  const { repo, listener, settings } = context;
  const names = await listSheets(repo);
  const members = new Map<string, Member>();
  const broken = new Map<string, Problem[]>();
  // The warnings come when a sheet is used.
  const quiet = silenced(context);
  for (const name of names) {
    const problems: Problem[] = [];
    await collecting(problems, async () => {
      const sheet = name === root?.name ? root : await loadSheet(quiet, name);
      const { base, steps, all } = await outlineSheet(quiet, sheet, { expected: names });
      const named = [base, ...steps.map(topicOf)].flatMap((topic) =>
        topic ? branchNameOf(topic) : [],
      );
      const included = all.flatMap((line) => (line.kind === 'include' ? line.name : []));
      const needs = [...new Set([...named, ...included])].filter(
        (other) => names.includes(other) && (other !== name || base),
      );
      const tip = await findBranchTip(repo, name, settings.remote);
      members.set(name, { sheet, needs, isFragment: !base && tip === null });
    });
    if (problems.length > 0) broken.set(name, problems);
  }
  // One that nothing includes was meant to be built, and its missing branch is an error.
  for (const [name, member] of members) {
    member.isFragment &&= [...members.values()].some(({ needs }) => needs.includes(name));
  }
  const linked = root ? linkedTo(root.name, members) : new Set(names);
  for (const [name, problems] of broken) {
    if (linked.has(name)) throw new Fatal(problems);
    listener.warn({
      message: `sheet '${name}' cannot be read, so its links are unknown`,
      details: problems.map(({ message }) => message),
    });
  }
  return [...members.values()].filter(({ sheet }) => linked.has(sheet.name));
}

/** Each after what it needs. A cycle is refused. */
export function inBuildOrder(members: readonly Member[]): Member[] {
  const ordered = new Set<Member>();
  const visit = (member: Member, path: string[]): void => {
    const { name } = member.sheet;
    if (path.includes(name)) {
      const cycle = [...path.slice(path.indexOf(name)), name].join(' -> ');
      throw fatal(
        `the branches depend on each other: ${cycle}`,
        advice`nothing has changed; remove one of these links, as with '${{ edit: true, name }}'`,
      );
    }
    if (ordered.has(member)) return;
    for (const other of members.filter(({ sheet }) => member.needs.includes(sheet.name))) {
      visit(other, [...path, name]);
    }
    ordered.add(member);
  };
  for (const member of members) visit(member, []);
  return [...ordered];
}

function linkedTo(root: string, members: ReadonlyMap<string, Member>): Set<string> {
  const linked = new Set([root]);
  for (const name of linked) {
    for (const other of members.get(name)?.needs ?? []) linked.add(other);
    for (const [other, { needs }] of members) if (needs.includes(name)) linked.add(other);
  }
  return linked;
}
