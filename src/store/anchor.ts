// A stop can last for weeks. This ref keeps `git gc` away from the commits that the run still needs.
import { readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { presentCommits } from '../git/rev-parse.ts';
import { modes, writeTree } from '../git/tree-object.ts';
import { writeRecordCommit } from '../git/var.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { type Run, stopOf } from '../model/run.ts';
import { topicOf } from '../model/step.ts';
import { moveRefs } from './own-refs.ts';

export async function dropAnchor(repo: Repository, run: Run): Promise<void> {
  await moveAnchor(repo, run, null, 'reintegrate: the run has ended');
}

export async function setAnchor(repo: Repository, run: Run): Promise<void> {
  const stop = stopOf(run);
  const named = run.builds.flatMap(({ base, steps, results, forbids }) => [
    base.commit,
    ...[...steps, ...forbids].map((line) => topicOf(line)?.commit),
    ...results.map((result) => result.tip),
  ]);
  const parents = await presentCommits(repo, [
    run.origin.commit,
    stop?.operation?.kind === 'merge' ? stop.operation.commit : null,
    ...named,
    ...(run.pending ?? []).map(({ to }) => to),
  ]);
  const versions = (stop?.files ?? []).flatMap(({ base, ours, theirs, rerere }) => [
    base,
    ours,
    theirs,
    rerere,
  ]);
  const entries: TreeEntry[] = [
    ...versions.flatMap((entry) => entry ?? []),
    ...(stop?.files ?? []).flatMap(({ rejects }) =>
      rejects ? { mode: modes.file, id: rejects } : [],
    ),
    ...[stop?.snapshot, stop?.marked].flatMap((id) => (id ? { mode: modes.folder, id } : [])),
  ];
  const tree = await writeTree(
    repo,
    entries.map((entry, index) => [String(index), entry]),
  );
  const message = 'What a stopped run needs\n';
  const to = await writeRecordCommit(repo, { tree, parents, message });
  await moveAnchor(repo, run, to, 'reintegrate: stopped');
}

async function moveAnchor(repo: Repository, run: Run, to: Oid | null, why: string): Promise<void> {
  const ref = `refs/reintegrate/stopped/${run.branch}`;
  await moveRefs(repo, [{ ref, from: await readRef(repo, ref), to }], why);
}
