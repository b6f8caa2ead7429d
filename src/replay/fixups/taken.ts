// An append-only branch takes a fixup once. What people make of those lines later is their choice.
import { listCommits } from '../../git/rev-list.ts';
import type { Replayed } from '../../model/build.ts';
import { groupAt } from '../../model/group.ts';
import { namesIn } from '../../model/merge-message.ts';
import type { Oid } from '../../model/objects.ts';
import { nameOf } from '../../model/step.ts';
import { isMentioned } from '../../model/topic.ts';
import type { Backends } from '../backends/backends.ts';

/** Whether a merge of the fixup's topics that the branch still holds had its change. */
export async function hasTakenFixup(
  backends: Backends,
  build: Omit<Replayed, 'results'>,
  index: number,
  commit: Oid,
): Promise<boolean> {
  const { repo } = backends.context;
  const step = build.steps[index];
  if (!build.appends || step?.kind !== 'fixup') return false;
  const { lead } = groupAt(build.steps, index);
  const names = [nameOf(lead, 'id'), step.pair?.owner, step.pair?.partner].flatMap(
    (name) => name || [],
  );
  const history = { from: [build.base.commit], not: [], firstParent: true };
  const mentioning = await listCommits(
    repo.git,
    history,
    '--fixed-strings',
    ...names.map((name) => `--grep=${name}`),
  );
  for (const { id, parents, subject } of mentioning) {
    const isTheirs = namesIn(subject).some((said) =>
      names.some((name) => isMentioned({ id: name, localRev: name }, said)),
    );
    if (parents.length < 2 || !isTheirs || (await backends.effectOf(commit, id)) !== 'nothing') {
      continue;
    }
    const reverts = await listCommits(
      repo.git,
      { from: [build.base.commit], not: [id] },
      ...[id, commit].map((each) => `--grep=This reverts commit ${each}`),
    );
    if (reverts.length === 0) return true;
  }
  return false;
}
