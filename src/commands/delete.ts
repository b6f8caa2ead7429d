// --delete: removes what we store for a branch. The branch stays.
import { listRefs, updateRefs } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import type { Oid } from '../model/objects.ts';
import type { Notice } from '../model/report.ts';
import { fatal } from '../problem.ts';
import { buildsRef } from '../store/builds.ts';
import { removeDraft } from '../store/drafts.ts';
import { fixupRefs } from '../store/fixups/fixups.ts';
import { ledgerRefs } from '../store/fixups/ledger.ts';
import { findSheet, requireSheet, sheetRef } from '../store/sheets.ts';
import { quote } from '../wording.ts';
import { sheetsNaming } from './fixups/save-fixups.ts';

export async function deleteSheet(repo: Repository, name: string): Promise<Notice> {
  const all = await listRefs(repo, sheetRef(''), buildsRef(''), ledgerRefs);
  const named = (...own: string[]): [string, Oid][] =>
    [...all].filter(([ref]) => own.includes(ref));
  const refs = named(sheetRef(name), buildsRef(name));
  if (refs.length === 0) {
    const { ref } = await requireSheet(repo, name);
    throw fatal(
      `the sheet of '${name}' is git-integration's, which is never written`,
      `remove it with 'git update-ref -d ${quote(ref)}'`,
    );
  }
  const kept: string[] = [];
  for (const [ref, id] of await listRefs(repo, `${fixupRefs}${name}/`)) {
    const users = await sheetsNaming(repo, ref, name);
    if (users.length > 0) kept.push(`${ref} stays, since '${users.join("', '")}' uses it`);
    else refs.push([ref, id]);
  }
  refs.push(...named(ledgerRefs + name));
  await updateRefs(
    repo,
    refs.map(([ref, from]) => ({ ref, from, to: null })),
    `reintegrate: delete ${name}`,
  );
  removeDraft(repo, name);
  const details = [...refs.map(([ref, id]) => `${ref} (was ${id})`), ...kept];
  const left = await findSheet(repo, name);
  if (left) details.push(`${left.ref} is git-integration's and stays`);
  return { message: `Integration branch ${name} deleted; the branch itself stays.`, details };
}
