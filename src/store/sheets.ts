// Sheets, stored as the Ruby git-reintegrate stores them. git-integration's are read too.
import { dashesHint } from '../dashes-hint.ts';
import { currentBranch, isBranchName, isListed, listRefs, readRef } from '../git/refs.ts';
import { remoteNames, trackingRef } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import type { Oid, RefUpdate } from '../model/objects.ts';
import { advice, fatal, type Hint } from '../problem.ts';
import { maxBytes } from '../sheet/decode.ts';
import { describeEdit } from '../sheet/describe-edit.ts';
import { didYouMean, quote } from '../wording.ts';
import { copyRef } from './remote-copies.ts';
import { commitFile, readStoredFile } from './versioned-json.ts';

export interface StoredSheet {
  ref: string;
  commit: Oid;
  bytes: Buffer;
}

const sheetFile = 'instructions';
const sheetRefs = 'refs/int/';
const foreignRefs = 'refs/insns/';

export function sheetRef(name: string): string {
  return sheetRefs + name;
}

export async function findSheet(repo: Repository, name: string): Promise<StoredSheet | undefined> {
  if (!isBranchName(name)) return undefined;
  return (
    (await sheetAt(repo, sheetRef(name))) ??
    sheetAt(repo, foreignRefs + name, 'GIT-INTEGRATION-INSN')
  );
}

/** For asking about many names. */
export async function hasSheet(repo: Repository, name: string): Promise<boolean> {
  return (await isListed(repo, sheetRef(name))) || isListed(repo, foreignRefs + name);
}

/** Whether any sheet has been fetched from that remote, or pushed to it. */
export async function hasSheetsOf(repo: Repository, remote: string): Promise<boolean> {
  return (await listRefs(repo, copyRef(remote, sheetRefs))).size > 0;
}

export async function requireSheet(repo: Repository, name: string): Promise<StoredSheet> {
  const stored = await findSheet(repo, name);
  if (stored) return stored;
  const message = `'${name}' is not an integration branch: it has no sheet`;
  const dashes = dashesHint([name]);
  if (dashes) throw fatal(message, dashes);
  const names = await listSheets(repo);
  // Whoever stands on master and names no branch means one of those that have a sheet.
  const isUnnamed = names.length > 0 && name === (await currentBranch(repo));
  const joining = isUnnamed
    ? [
        `name the integration branch that you mean: ${names.slice(0, 5).map(quote).join(', ')}`,
        ...(repo.config.get(`branch.${name}.remote`) === undefined
          ? []
          : [advice`a sheet that is new on the remote comes with '${{ fetch: true }}'`]),
      ]
    : await joiningHints(repo, name);
  const otherwise = isUnnamed
    ? 'or, if you mean this one, '
    : joining.length > 0
      ? 'if there is none, '
      : '';
  const start = (await readRef(repo, `refs/heads/${name}`))
    ? advice`${otherwise}'${{ generate: true, name }} <base>' writes one from its history`
    : advice`${otherwise}'${{ create: true, name }}' starts one`;
  throw fatal(
    message,
    ...didYouMean(name, names),
    ...joining,
    start,
    ...(names.length > 0 ? [advice`'${{ list: true }}' shows the branches that have one`] : []),
  );
}

/** Where the team's sheets may be: on a remote from which none was fetched, or that has a branch of this name. */
export async function joiningHints(repo: Repository, name?: string): Promise<Hint[]> {
  const remotes = remoteNames(repo);
  const remote = remotes.includes('origin') ? 'origin' : remotes[0];
  if (remote === undefined) return [];
  const from = remote === 'origin' ? {} : { remote };
  if (!(await hasSheetsOf(repo, remote))) {
    return [
      advice`'git clone' brings no sheets, and '${remote}' may have some: '${{ setup: true, ...from }}' gets them as --fetch does, and makes this clone ready`,
    ];
  }
  const isThere = name !== undefined && (await readRef(repo, trackingRef(remote, name)));
  return isThere
    ? [advice`'${remote}' may have one by now: '${{ fetch: true, ...from }}' gets it`]
    : [];
}

/** On a disk that does not tell case apart, the refs of the two would be the same files. */
export async function refuseNamesake(repo: Repository, name: string): Promise<void> {
  const names = repo.config.flag('core.ignorecase') ? await listSheets(repo) : [];
  const other = names.find((each) => each.toLowerCase() === name.toLowerCase());
  if (other === undefined || names.includes(name)) return;
  throw fatal(
    `'${name}' differs from the sheet '${other}' only in case, which this disk does not tell apart`,
    'choose another name',
  );
}

export async function sheetAt(
  repo: Repository,
  ref: string,
  file = sheetFile,
): Promise<StoredSheet | undefined> {
  const commit = await readRef(repo, ref);
  if (commit === null) return undefined;
  const blob = await repo.objects.info(`${commit}:${file}`);
  // In a partial clone, git calls a blob missing when it has failed to fetch it. This throws then.
  if (!blob) await readStoredFile(repo, commit, file);
  if (blob?.type !== 'blob' || blob.size > maxBytes) {
    throw fatal(
      blob?.type === 'blob'
        ? `the sheet in ${ref} is larger than 8 MiB`
        : `${ref} holds no file '${file}'`,
      `find a good version with 'git log ${quote(ref)}', and go back to it with 'git update-ref'`,
    );
  }
  return { ref, commit, bytes: await repo.objects.read(blob.id, 'blob') };
}

export async function listSheets(repo: Repository): Promise<string[]> {
  const refs = [...(await listRefs(repo, sheetRefs, foreignRefs)).keys()];
  return [...new Set(refs.map((ref) => ref.replace(/^refs\/\w+\//, '')))]
    .filter(isBranchName)
    .sort();
}

/** Writes the sheet's next commit, and returns the update that stores it. */
export async function sheetUpdate(
  repo: Repository,
  name: string,
  before: StoredSheet | undefined,
  text: string,
  merged?: Oid,
): Promise<RefUpdate> {
  const ref = sheetRef(name);
  const subject = !before
    ? `Create integration branch ${ref}`
    : merged
      ? `${name}: take in the changes of another clone`
      : describeEdit(name, before.bytes.toString(), text);
  const to = await commitFile(repo, sheetFile, text, [before?.commit, merged], subject);
  return { ref, from: before?.ref === ref ? before.commit : null, to };
}
