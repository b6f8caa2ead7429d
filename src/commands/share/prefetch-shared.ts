// In a partial clone, gets the files of the sheets, logs and resolutions that a fetch has brought.
import { readCommit } from '../../git/commit-object.ts';
import { prefetchFiles, promisorOf } from '../../git/prefetch.ts';
import { listRefs } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import { resolutionsRef } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import { buildsRef, isRecordMessage } from '../../store/builds.ts';
import { ledgerRefs } from '../../store/fixups/ledger.ts';
import { copyRef } from '../../store/remote-copies.ts';
import { sheetRef } from '../../store/sheets.ts';

/** `seen` are our copies of the remote's refs before the fetch. */
export async function prefetchShared(
  repo: Repository,
  remote: string,
  seen: ReadonlyMap<string, Oid>,
): Promise<void> {
  if (!promisorOf(repo)) return;
  const copies = [...(await listRefs(repo, copyRef(remote, 'refs/')))];
  const tipsOf = (...prefixes: string[]): Promise<Oid[]> =>
    presentCommits(
      repo,
      copies.flatMap(([ref, id]) =>
        prefixes.some((prefix) => ref.startsWith(copyRef(remote, prefix))) ? id : [],
      ),
    );

  // A record's files would say which of its parents are records, but those are what is missing.
  const [met, known] = [new Set(await tipsOf(buildsRef(''))), new Set(seen.values())];
  const records: Oid[] = [];
  for (const id of met) {
    const { message, parents } = await readCommit(repo, id);
    if (known.has(id) || !isRecordMessage(message)) continue;
    records.push(id);
    for (const parent of parents) met.add(parent);
  }
  await prefetchFiles(repo, [
    ...records,
    ...(await tipsOf(sheetRef(''), ledgerRefs, resolutionsRef)),
  ]);
}
