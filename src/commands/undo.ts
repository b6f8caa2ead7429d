// --undo: puts branches back to before their last build, and logs that too. With a push, the remote
// goes first: if it refuses, nothing has changed here either.
import { type Context, withSettings } from '../context.ts';
import { catchUpCommand } from '../git/catch-up.ts';
import { isAncestor } from '../git/merge-base.ts';
import { branchRef, readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { lineAbove } from '../git/rev-list.ts';
import { builtMerges } from '../model/build.ts';
import { compare } from '../model/comparison.ts';
import { describeCommit, type Oid, type RefUpdate } from '../model/objects.ts';
import type { BuildRecord } from '../model/record.ts';
import type { Notice } from '../model/report.ts';
import { startPublishing, startRun } from '../model/run.ts';
import { labelOf } from '../model/step.ts';
import { advice, fatal, Fatal, type Hint, withHints } from '../problem.ts';
import { readHead } from '../replay/checkout/head.ts';
import { requireCleanWorkTree } from '../replay/checkout/preflight.ts';
import { drive } from '../replay/engine/drive.ts';
import { ActiveRun } from '../store/active-run.ts';
import { buildsRef, isInLog, lastBuild, standingBuilds, writeRecord } from '../store/builds.ts';
import { isOwnRewind, readPosition } from '../store/position.ts';
import { requireSheet } from '../store/sheets.ts';
import { quote, shortId } from '../wording.ts';
import { PartlyPushed } from './share/push-report.ts';
import { pushAll } from './share/push.ts';

/** The last build that moved a branch, and the later ones that did not. */
interface LastMove {
  name: string;
  build: BuildRecord;
  undone: Oid[];
  /** Where the branch goes back to. */
  back: Oid | null;
}

/** Of several branches, only those that the newest run moved are put back. */
export async function undo(context: Context, names: readonly string[]): Promise<Notice[]> {
  const { repo, settings } = context;
  const moves = await newestMoves(context, names);
  const updates: RefUpdate[] = [];
  const notices: Notice[] = [];
  for (const move of moves) {
    updates.push(...(await planUndo(context, move)));
    const { name, build, back } = move;
    notices.push({
      message: `Put ${name} back to ${shortId(back ?? '')}; it was at ${shortId(build.tip)}.`,
      details: await comingBack(repo, move),
    });
  }

  const origin = await readHead(repo);
  const current = moves.find(({ name }) => name === origin.branch);
  const checkout = settings.checkout && current !== undefined;
  if (checkout) await requireCleanWorkTree(repo);
  const branches = moves.map(({ name }) => name);
  const { name: branch, back } = current ?? moves[0];
  const run = startRun({
    action: 'undo',
    branch,
    settings: { ...settings, checkout },
    origin,
    builds: [],
  });
  const publication = {
    updates,
    reason: `reintegrate: undo ${branches.join(' ')}`,
    head: { branch, commit: back },
  };
  const failures: PartlyPushed[] = [];
  await drive(
    withSettings(context, { checkout }),
    new ActiveRun(repo, startPublishing(run, publication)),
    {
      beforeMoving: async () => {
        try {
          if (settings.push) notices.push(await pushAll(context, branches, updates));
        } catch (error) {
          // The remote has part of the undo, so it must stand here too, for the next push to finish it.
          if (!(error instanceof PartlyPushed)) throw error;
          failures.push(error);
        }
      },
    },
  );
  if (failures[0]) {
    throw withHints(failures[0], 'the undo is done in this clone, so do not undo again');
  }
  return notices;
}

/** An undo leaves the sheet and the topics alone, so the next rebuild would make that build again. */
async function comingBack(repo: Repository, { name, build, undone }: LastMove): Promise<Hint[]> {
  const earlier = await lastBuild(repo, name, undone);
  const olds = earlier && compare(build, earlier).earlier;
  const changes = builtMerges(build).flatMap(({ step, result, commit }) => {
    const old = olds?.get(step)?.commit;
    return !olds || commit === old || result.outcome === 'contained' ? [] : { step, isNew: !old };
  });
  return [...new Set(changes.map(({ step }) => step.sheet))].flatMap((sheet) => {
    const own = changes.filter(({ step }) => step.sheet === sheet);

    const topics = (areNew: boolean): string[] =>
      own.filter(({ isNew }) => isNew === areNew).map(({ step }) => step.topic.id);
    return [
      `the next rebuild would bring back what was new in ${own.map(({ step }) => labelOf(step, 'rev')).join(', ')}`,
      advice`to prevent that, run: ${{ pin: topics(false), park: topics(true), name: sheet }}`,
    ];
  });
}

async function newestMoves(
  context: Context,
  names: readonly string[],
): Promise<[LastMove, ...LastMove[]]> {
  const { repo } = context;
  const { push } = context.settings;
  const moves: LastMove[] = [];
  for (const name of names) {
    await requireSheet(repo, name);
    const undone: Oid[] = [];
    for await (const build of standingBuilds(repo, name)) {
      undone.push(build.id);
      // An undo must not be what publishes somebody's unpushed work.
      const back = (push ? build.published : undefined) ?? build.replaced;
      if (back !== build.tip && moves.push({ name, build, undone, back })) break;
    }
  }
  const [newest, ...others] = moves.sort((one, other) => other.build.order - one.build.order);
  if (newest) return [newest, ...others.filter(({ build }) => build.run === newest.build.run)];
  const [name] = names;
  if (name === undefined) {
    throw fatal('there is no integration branch', advice`'${{ create: true }} <name>' starts one`);
  }
  throw fatal(
    `'${name}' has no build left to undo`,
    advice`'${{ log: true, name }}' lists the builds`,
  );
}

async function planUndo(
  { repo, settings }: Context,
  { name, build, undone, back: replaced }: LastMove,
): Promise<RefUpdate[]> {
  if (replaced === null) {
    throw fatal(
      `'${name}' did not exist before its first build`,
      `to remove it, switch to another branch and run 'git branch -D ${quote(name)}'`,
    );
  }
  const { local, remote, tip } = await readPosition(repo, name, settings.remote);
  if (tip !== build.tip) {
    throw await movedSince(repo, name, build, tip, tip === local ? undefined : settings.remote);
  }
  if (
    settings.push &&
    build.appends &&
    !isOwnRewind(build) &&
    remote !== null &&
    !(await isAncestor(repo.git, remote, replaced))
  ) {
    throw fatal(
      `'${name}' is append-only and '${settings.remote}' has that build, so it cannot be taken back`,
      "nothing has changed; revert what should go with 'git revert -m 1 <merge>', and push that",
    );
  }
  const previous = await readRef(repo, buildsRef(name));
  const record = {
    kind: 'undo',
    tip: replaced,
    replaced: build.tip,
    previous: previous ? [previous] : [],
    undoes: undone,
  } as const;
  return [
    { ref: branchRef(name), from: local, to: replaced },
    { ref: buildsRef(name), from: previous, to: await writeRecord(repo, name, record) },
  ];
}

/** `remote` is given if it is that remote's branch which has moved. */
async function movedSince(
  repo: Repository,
  name: string,
  build: BuildRecord,
  tip: Oid | null,
  remote: string | undefined,
): Promise<Fatal> {
  const since =
    tip && !(await isInLog(repo, name, tip)) ? await lineAbove(repo.git, tip, [build.tip]) : [];
  const shown = remote === undefined ? name : `${remote}/${name}`;
  const reset =
    remote === undefined
      ? await catchUpCommand(repo, name, shortId(build.tip), false)
      : `git push --force-with-lease ${quote(remote)} ${shortId(build.tip)}:${quote(branchRef(name))}`;
  return new Fatal({
    message:
      since.length > 0
        ? `undoing would drop commits made on '${shown}' since the build`
        : `'${shown}' is not where the last build left it`,
    details: since.map(describeCommit),
    hints: [`keep what you need on another branch, run '${reset}', and undo again`],
  });
}
