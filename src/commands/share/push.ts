// --push: what is sent. Our records can only fast-forward; the branch is overwritten only if the
// remote has what we last saw, and one of our builds keeps that reachable.
import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { branchRef, forgetListedRefs, readRef } from '../../git/refs.ts';
import { publishedName, requireRemote, trackingRef } from '../../git/remote.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import type { Replayed } from '../../model/build.ts';
import { resolutionsRef } from '../../model/conflict.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import type { Notice } from '../../model/report.ts';
import { shortRef } from '../../model/topic.ts';
import { advice, fatal, Refusal } from '../../problem.ts';
import { Tester } from '../../replay/failures/tester.ts';
import { pinsIn } from '../../replay/instructions/topic-line.ts';
import { findDefaultBranch, newestOnLine } from '../../replay/landing/default-branch.ts';
import { reviewQuery } from '../../replay/plan/fetched-topics.ts';
import { loadSheet } from '../../replay/plan/read-sheet.ts';
import { refuseOldHistory } from '../../replay/plan/rewinding.ts';
import { commandFor } from '../../replay/plan/settings.ts';
import { firstArgument, type Sheet, sheetLine } from '../../sheet/syntax.ts';
import { buildsRef, isInLog } from '../../store/builds.ts';
import { findDraft } from '../../store/drafts.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { ledgerRefs } from '../../store/fixups/ledger.ts';
import { moveRefs } from '../../store/own-refs.ts';
import { pinUpdates } from '../../store/pins.ts';
import { isOwnRewind, readPosition } from '../../store/position.ts';
import { copyRef } from '../../store/remote-copies.ts';
import { sheetRef } from '../../store/sheets.ts';
import { quote } from '../../wording.ts';
import { deliver, type RefToPush } from './delivery.ts';
import { reportPush } from './push-report.ts';
import {
  nightly,
  refuseOlderBuild,
  refuseRollback,
  requireKept,
  rewindAgain,
} from './refuse-rollback.ts';
import { warnOfUnsharedTopics } from './unshared-topics.ts';

/** `undoing` are the ref updates of an undo, which are sent before they are made here. */
export async function pushAll(
  context: Context,
  names: readonly string[],
  undoing: readonly RefUpdate[] = [],
): Promise<Notice> {
  const { repo, settings } = context;
  const { remote } = settings;
  requireRemote(repo, remote);
  const planner = new PushPlanner(context, names, undoing);
  const items = await planner.items();
  const retry = commandFor(
    context,
    undoing.length > 0
      ? { fetch: true, undo: true, push: true }
      : planner.rewound
        ? rewindAgain
        : nightly,
    planner.rewound ?? names.at(-1) ?? '',
  );
  warnOfPushDefault(context, names);
  if (items.length === 0) return reportPush(remote, [], [], retry);
  const copyOf = (ref: string): string =>
    ref.startsWith('refs/heads/') ? trackingRef(remote, shortRef(ref)) : copyRef(remote, ref);
  const before = await Promise.all(items.map(({ ref }) => readRef(repo, copyOf(ref))));
  const outcomes = await deliver(context, remote, items);
  // Our copies stand for the first URL, whereas git moves a remote-tracking branch for any.
  const arrived = new Set([outcomes[0]?.taken ?? [], outcomes[0]?.current ?? []].flat());
  const copies = items.map(async ({ ref, id }, index) => ({
    ref: copyOf(ref),
    from: await readRef(repo, copyOf(ref)),
    to: outcomes[0]?.isDone || arrived.has(ref) ? id : (before[index] ?? null),
  }));
  forgetListedRefs(repo);
  await moveRefs(repo, await Promise.all(copies), `reintegrate: push to ${remote}`);
  return reportPush(remote, items, outcomes, retry);
}

/** Sheets are fetched from and pushed to one remote, so a second one for pushing is not followed. */
function warnOfPushDefault({ repo, settings, listener }: Context, names: readonly string[]): void {
  const [{ config }, { remote }] = [repo, settings];
  for (const name of remote === 'origin' ? names : []) {
    const other =
      config.get(`branch.${name}.pushremote`) ?? config.get('remote.pushdefault') ?? remote;
    if (other === remote) continue;
    listener.note({
      message: `'git push' would go to '${other}', but this goes to '${remote}', where the sheets are fetched from`,
      hints: [`to share through '${other}', add --remote=${quote(other)}`],
    });
  }
}

/** A ref such as refs/merge-fix/<topic> is neither pushed nor fetched, though the record keeps its commit. */
async function warnOfPrivateRefs(
  { repo, listener }: Context,
  { name, entries }: Sheet,
): Promise<void> {
  for (const entry of entries.filter(({ keyword }) => keyword === 'fixup' || keyword === 'pick')) {
    const ref = firstArgument(entry);
    const isPrivate =
      /^refs\/(?!(heads|tags|remotes|reintegrate)\/)/.test(ref) && !reviewQuery(ref);
    const commit = isPrivate && (await resolveCommit(repo, ref));
    if (!commit) continue;
    listener.note({
      message: `${ref} is not pushed, so other clones cannot build '${name}' unless they have it`,
      at: sheetLine(name, entry.line),
      hints: [`write ${commit} in its place: the commit goes with the build`],
    });
  }
}

class PushPlanner {
  /** The branch whose rewind is sent, if any. */
  rewound: string | undefined;

  constructor(
    private readonly context: Context,
    private readonly names: readonly string[],
    private readonly undoing: readonly RefUpdate[],
  ) {}

  async items(): Promise<RefToPush[]> {
    const { context, names } = this;
    const items: RefToPush[] = [];
    // A sheet is of no use without those that it includes.
    const sheets = new Set(names);
    for (const name of sheets) {
      const sheet = await loadSheet(context, name);
      await refuseUnsettledClash(context, name);
      for (const entry of sheet.entries.filter(({ keyword }) => keyword === 'include')) {
        sheets.add(firstArgument(entry));
      }
      items.push(...(await this.ifPresent(sheetRef(name))));
      if (names.includes(name)) {
        items.push(...(await this.branchItem(sheet)), ...(await this.ifPresent(buildsRef(name))));
        if (!context.settings.workspace) await warnOfUnsharedTopics(context, sheet, names);
      }
      items.push(...(await this.fixupItems(name)));
      await warnOfPrivateRefs(context, sheet);
      for (const { ref, to: id } of await pinUpdates(context.repo, pinsIn(sheet))) {
        if (!items.some((item) => item.ref === ref)) items.push({ ref, id });
      }
    }
    return [...items, ...(await this.ifPresent(resolutionsRef))];
  }

  /** The ledger can only fast-forward, so nothing is sent or deleted in ignorance of a colleague's drop. */
  private async fixupItems(name: string): Promise<RefToPush[]> {
    const { repo } = this.context;
    const [ours, theirs] = await Promise.all([
      Fixups.open(repo, name),
      Fixups.open(repo, name, this.context.settings.remote),
    ]);
    const ledger = ledgerRefs + name;
    const keeps = (id: Oid): boolean => ours.ledger.entries.has(id);
    const gone = theirs.all.filter(
      ({ ref, commit }) => !ours.at(ref) && ours.ledger.entries.has(commit),
    );
    return [
      ...ours.all.map(({ ref, commit }) => ({
        ref,
        id: commit,
        lease: theirs.at(ref)?.commit,
        ledgerRef: ledger,
        folder: ours.prefix,
        keeps,
      })),
      ...gone.map(({ ref, commit }) => ({ ref, id: null, lease: commit, keeps })),
      ...(await this.ifPresent(ledger)),
    ];
  }

  private async ifPresent(ref: string): Promise<{ ref: string; id: Oid }[]> {
    const id =
      this.undoing.find((update) => update.ref === ref)?.to ??
      (await readRef(this.context.repo, ref));
    return id ? [{ ref, id }] : [];
  }

  private async branchItem(sheet: Sheet): Promise<RefToPush[]> {
    const { context } = this;
    const { settings, repo, listener } = context;
    const { name } = sheet;
    const [own] = await this.ifPresent(branchRef(name));
    const item = own && {
      id: own.id,
      ref: branchRef(publishedName(repo, settings.remote, name)),
      keeps: async (id: Oid) =>
        (await repo.objects.info(id)) !== undefined && isInLog(repo, name, id),
    };
    const position = await readPosition(repo, name, settings.remote);
    const { remote: theirs, isSuperseded, last } = position;
    if (!item) return [];
    // Even a fast-forward needs the lease: somebody may have moved the branch back on purpose.
    const leased = [{ ...item, lease: theirs ?? undefined }];
    if (item.id === theirs) {
      // It is sent again in case the remote has lost it, so the test holds here too.
      const log = this.undoing.length > 0 ? undefined : await this.testFailure(name, item.id);
      if (log === undefined) return leased;
      listener.warn({
        message: `'${name}' was pushed before, but fails the test, so it is not sent again`,
        details: [`the output is in ${log}`],
      });
      return [];
    }
    if (this.undoing.length === 0 && isSuperseded) {
      listener.note({
        message: `'${settings.remote}' has ${position.rewound ? `rewound '${name}'` : `a newer build of '${name}' than your branch`}, so the branch is not sent`,
        hints: [
          advice`to build on it, run '${commandFor(context, { rebuild: true, push: true }, name)}'`,
        ],
      });
      return [];
    }
    if (this.undoing.length === 0) await refuseOldHistory(context, name, position);
    if (this.undoing.length === 0 && position.rewound === 'here') this.rewound = name;
    const overwrites = theirs !== null && !(await isAncestor(repo.git, theirs, item.id));
    const undoesRewind = this.undoing.length > 0 && last?.tip === theirs && isOwnRewind(last);
    if (overwrites && position.rewound !== 'here' && !undoesRewind) {
      await requireKept(context, name, { id: item.id, theirs }, position);
    }
    // An undo goes back on purpose, to what was there before.
    if (this.undoing.length === 0) {
      if (overwrites) await refuseOlderBuild(context, name, item.id);
      if (overwrites && last) {
        await refuseRollback(context, sheet, await asPushed(context, name, last));
      }
      await this.requireTested(name, item.id);
    }
    return leased;
  }

  /** The log, if there is a test and the commit fails it. */
  private async testFailure(name: string, id: Oid): Promise<string | undefined> {
    const { test } = this.context.settings;
    const tester = test ? new Tester(this.context, test) : undefined;
    if (!tester || (await tester.hasPassed(name, id))) return undefined;
    return tester.failureOf(name, id, `'${name}'`);
  }

  private async requireTested(name: string, id: Oid): Promise<void> {
    const { context } = this;
    const log = await this.testFailure(name, id);
    if (log === undefined) return;
    throw new Refusal({
      message: `'${name}' fails the test, so nothing was sent`,
      details: [`the output is in ${log}`],
      hints: [
        advice`to find the step that breaks it, run: ${commandFor(context, { rebuild: true, push: true }, name)}`,
      ],
    });
  }
}

async function refuseUnsettledClash({ repo, settings }: Context, name: string): Promise<void> {
  const [theirs, ours] = [findDraft(repo, name)?.merges, await readRef(repo, sheetRef(name))];
  if (!theirs || !ours || (await isAncestor(repo.git, theirs, ours))) return;
  throw fatal(
    `sheet '${name}' was changed both here and on '${settings.remote}', and the changes clash, so nothing was sent`,
    advice`run '${{ edit: true, name }}' to see both and settle it, then --push`,
  );
}

/** Later builds may have gone on from a rewind, and it is their default branch that counts. */
async function asPushed(
  { repo, settings }: Context,
  name: string,
  last: BuildRecord,
): Promise<Replayed> {
  const home = last.appends ? await findDefaultBranch(repo, name, settings) : undefined;
  const commit = home && (await newestOnLine(repo.git, home.commit, last.tip));
  return home && commit ? { ...last, base: { ...home, commit } } : last;
}
