// For a dry run: what a build would change in the lock.
import { changeOf } from '../commands/diff.ts';
import type { Repository } from '../git/repository.ts';
import { presentCommits } from '../git/rev-parse.ts';
import type { LockChange, LockComparison } from '../model/workspace.ts';
import type { Locked } from './lock.ts';

export async function compareWithLock(
  repo: Repository,
  old: Locked | undefined,
  now: Locked,
): Promise<LockComparison> {
  const [before, after] = [old?.inputs ?? [], now.inputs].map(
    (inputs) =>
      new Map(
        inputs.map(({ name, commit }, index) => [index === 0 ? `base ${name}` : name, commit]),
      ),
  ) as [Map<string, string | null>, Map<string, string | null>];
  const base = now.inputs[0]?.commit ?? '';
  const changes: LockChange[] = [];
  for (const name of new Set([...after.keys(), ...before.keys()])) {
    const [from, to] = [before.get(name) ?? null, after.get(name) ?? null];
    if (from === to) continue;
    // A new folder lacks the old commit, unless the new one has it.
    const [known = null] = await presentCommits(repo, [from]);
    const isTopic = !/^(base|patch) /.test(name);
    const found =
      isTopic || known ? await changeOf(repo, name, known, to, isTopic ? [base] : []) : undefined;
    const change = !to
      ? 'dropped'
      : !from
        ? 'added'
        : found?.change === 'advanced'
          ? 'advanced'
          : 'moved';
    changes.push({
      name,
      change,
      from,
      to,
      commits: isTopic || change === 'advanced' ? (found?.commits ?? []) : [],
    });
  }
  return { tree: !old ? 'new' : old.tree === now.tree ? 'same' : 'changed', changes };
}
