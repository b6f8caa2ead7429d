// --fetch: brings in sheets, fixups, builds and resolutions. Nothing of ours
// is dropped, no local branch moves, and what arrives is checked before it is used.
import { type Context, silenced } from '../../context.ts';
import { fetchRefs } from '../../git/fetch.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { listRefs, readRef, requireBranchName } from '../../git/refs.ts';
import { requireRemote } from '../../git/remote.ts';
import { reviewCommand } from '../../model/command.ts';
import { describeOwnLines, entryKey, resolutionsRef } from '../../model/conflict.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import { advice, collecting, type Hint, type Problem, unlessBadInput } from '../../problem.ts';
import { newLinesOfStored } from '../../replay/resolve/new-lines.ts';
import { buildsRef, logEntries, readRecord, writeRecord } from '../../store/builds.ts';
import { moveRefs } from '../../store/own-refs.ts';
import { isOwnRewind } from '../../store/position.ts';
import { copyRef, sharedRefspecs } from '../../store/remote-copies.ts';
import { topicOfResolution } from '../../store/resolution-codec.ts';
import { Resolutions } from '../../store/resolutions.ts';
import { sheetRef } from '../../store/sheets.ts';
import { count, shortId } from '../../wording.ts';
import { makeRoom } from '../fixups/make-room.ts';
import { reconcileFixups } from '../fixups/reconcile.ts';
import { saveFixups } from '../fixups/save-fixups.ts';
import { uniteFixups } from '../fixups/unite-fixups.ts';
import { prefetchShared } from './prefetch-shared.ts';
import { uniteSheet } from './unite-sheet.ts';

export interface Fetched {
  news: Hint[];
  /** By the name of the sheet. */
  clashes: Map<string, Problem>;
}

export async function fetchAll(context: Context): Promise<Fetched> {
  const { repo, settings } = context;
  const { remote } = settings;
  requireRemote(repo, remote);
  const seen = await listRefs(repo, copyRef(remote, 'refs/'));
  // These refs have nothing to do with the user's tags and submodules.
  await fetchRefs(
    context,
    remote,
    sharedRefspecs(remote),
    '--prune',
    '--no-prune-tags',
    '--no-tags',
    '--no-recurse-submodules',
  );
  await prefetchShared(repo, remote, seen);

  const news: Hint[] = [];
  const clashes = new Map<string, Problem>();
  await unlessUnsound(
    context,
    'the resolutions',
    async () => void news.push(...(await uniteResolutions(context, remote))),
  );
  const sheets = copyRef(remote, sheetRef(''));
  const copies = [...(await listRefs(repo, sheets)).keys()];
  for (const name of copies.map((copy) => copy.slice(sheets.length))) {
    // What is unsound is reported below.
    await unlessBadInput(async () => {
      requireBranchName(name);
      for (const [from, to] of await makeRoom(context, name, seen)) {
        news.push(`your ${from} is now ${to}`);
      }
    });
  }
  for (const copy of copies) {
    const name = copy.slice(sheets.length);
    await unlessUnsound(context, `sheet '${name}'`, async () => {
      requireBranchName(name);
      const { fixups, names } = await uniteFixups(repo, remote, name, seen);
      const { updates, outcome } = await uniteSheet(context, name, names);
      await saveFixups(silenced(context), fixups, updates, `reintegrate: fetch from ${remote}`);
      if (fixups.givenUp.size > 0) news.push(`fixups of ${name}: ${fixups.givenUp.size} dropped`);
      if (outcome === 'clash') clashes.set(name, describeClash(name, remote, copy));
      if (outcome !== 'unchanged') news.push(`sheet ${name}: ${outcome}`);
      await moveRefs(repo, await uniteBuilds(context, name), `reintegrate: fetch from ${remote}`);
    });
  }
  await reconcileFixups(context);
  return { news, clashes };
}

/** One damaged item on the remote must not keep the others out. */
async function unlessUnsound(
  { listener }: Context,
  what: string,
  task: () => Promise<void>,
): Promise<void> {
  const problems: Problem[] = [];
  await collecting(problems, task);
  const details = problems.flatMap(({ message, details = [] }): Hint[] => [message, ...details]);
  if (details.length > 0) {
    listener.warn({ message: `could not take in all of ${what} from the remote`, details });
  }
}

async function uniteResolutions({ repo, listener }: Context, remote: string): Promise<Hint[]> {
  const [ours, theirs] = await Promise.all([
    Resolutions.open(repo),
    Resolutions.open(repo, copyRef(remote, resolutionsRef)),
  ]);
  const taken = await ours.unite(theirs);
  await ours.save(theirs);
  const fresh = taken.filter((resolution) => !resolution.forgotten);
  for (const { inputs, path, branch } of fresh) {
    const rivals = (await ours.withInputs(inputs)).filter(
      (each) => !each.forgotten && each.branch === branch,
    );
    if (new Set(rivals.map(({ result }) => entryKey(result))).size < 2) continue;
    listener.warn({
      message: `two resolutions of one conflict in '${path}' clash; both are kept`,
      details: rivals.map(({ result }) =>
        result ? `git show ${shortId(result.id)}` : 'the file is removed',
      ),
      hints: ['the next rebuild stops there: resolve it as it should be, and --push'],
    });
  }
  const news: Hint[] = [
    `${count(fresh.length, 'resolution')} new, ${taken.length - fresh.length} forgotten`,
  ];
  for (const source of fresh) {
    const { length: newLines } = await newLinesOfStored(repo, source);
    const { path, fixups = [], sheet = source.branch } = source;
    if (newLines + fixups.length === 0) continue;
    const what = describeOwnLines({ ...(await ours.originOf(source)), path, newLines }, fixups);
    news.push(
      sheet ? advice`${what}; see: ${reviewCommand(sheet, topicOfResolution(source))}` : what,
    );
  }
  return taken.length === 0 ? [] : news;
}

async function uniteBuilds(
  { repo, settings, listener }: Context,
  name: string,
): Promise<RefUpdate[]> {
  const { remote } = settings;
  const ref = buildsRef(name);
  const [from, theirs] = await Promise.all([
    readRef(repo, ref),
    readRef(repo, copyRef(remote, ref)),
  ]);
  if (theirs === null || (from !== null && (await isAncestor(repo.git, theirs, from)))) return [];
  await readRecord(repo, name, theirs);
  if (from === null || (await isAncestor(repo.git, from, theirs))) {
    return [{ ref, from, to: theirs }];
  }
  // What was published counts. Our builds and undos since then knew nothing of it.
  const overtakes: Oid[] = [];
  for await (const { record, undone } of logEntries(repo, name)) {
    if (await isAncestor(repo.git, record.id, theirs)) {
      if (!undone) break;
      continue;
    }
    overtakes.push(record.id);
    if (undone || record.kind !== 'build' || !isOwnRewind(record) || settings.rewinds) continue;
    listener.warn({
      message: `'${remote}' has a newer build of '${name}', so your rewind of it, which was not pushed, no longer counts`,
      hints: [advice`to make it again, run: ${{ rewind: true, name }}`],
    });
  }
  return [
    {
      ref,
      from,
      to: await writeRecord(repo, name, { kind: 'join', previous: [from, theirs], overtakes }),
    },
  ];
}

function describeClash(name: string, remote: string, copy: string): Problem {
  return {
    message: `sheet '${name}' was changed both here and on '${remote}', and the changes clash`,
    details: [`yours is still in use; theirs is kept as ${copy}`],
    hints: [advice`run '${{ edit: true, name }}' to see both and settle it, then --push`],
  };
}
