// --locked: an ordinary rebuild, whose sources give what the lock says and whose result is checked.
import { abortRun } from '../commands/resume.ts';
import { deepen } from '../commands/sources/deepen.ts';
import {
  contextForSource,
  depthFlags,
  fetchFlags,
  refsOfRequest,
} from '../commands/sources/source-reader.ts';
import { type Context, withSettings } from '../context.ts';
import { treeOf } from '../git/commit-object.ts';
import { fetchRefs } from '../git/fetch.ts';
import { presentCommits } from '../git/rev-parse.ts';
import { unshallowFlags } from '../git/shallow.ts';
import { absentSteps, type Build, type Setback, tipOf } from '../model/build.ts';
import type { Oid } from '../model/objects.ts';
import { isPublished, type RunReport } from '../model/run.ts';
import { keyOfQuery, type SourceQuery } from '../model/source.ts';
import { describeStep } from '../model/step.ts';
import { collecting, Fatal, fatal, type Problem } from '../problem.ts';
import { queriesOf } from '../replay/plan/fetched-topics.ts';
import { listSheets } from '../store/sheets.ts';
import { SourceResults } from '../store/source-results.ts';
import { shortId } from '../wording.ts';
import { buildBranch, isSigned } from './build.ts';
import { builtCommitOf, type Locked, type LockedInput } from './lock.ts';

/** Gets the lock's commits, and notes them as what the sources had. */
export async function fetchLocked(context: Context, locked: Locked): Promise<void> {
  const { repo } = context;
  const queries = (await queriesOf(context, [locked.branch])).map(({ query }) => query);
  const queryOf = (input: LockedInput): SourceQuery | undefined =>
    queries.find((query) => keyOfQuery(query) === input.query);
  const placeOf = (input: LockedInput): string =>
    queryOf(input)?.source || queries[0]?.source || context.settings.remote;
  const said: Problem[] = [];
  for (const place of new Set(locked.inputs.map(placeOf))) {
    const own = locked.inputs.filter((input) => placeOf(input) === place);
    const refs = own.flatMap((input) => {
      const query = queryOf(input);
      return query?.kind === 'ref'
        ? [[query.ref]]
        : input.request
          ? refsOfRequest(input.request).map((ref) => [ref])
          : [];
    });
    await fetchCommits(
      context,
      place,
      own.flatMap((input) => idsOf(locked, input)),
      refs,
      said,
    );
  }
  const present = await presentCommits(
    repo,
    locked.inputs.flatMap((input) => idsOf(locked, input)),
  );
  const lost = locked.inputs.flatMap((input) => {
    const needed = builtCommitOf(locked, input);
    return needed && !present.includes(needed)
      ? `commit ${shortId(needed)} of '${input.name}'`
      : [];
  });
  if (lost.length > 0) {
    throw new Fatal({
      message: `${lost.join(', ')} can no longer be had`,
      details: said.at(0)?.details ?? said.slice(0, 1).map(({ message }) => message),
      hints: [
        'if the source is up, it has dropped that: fetch it into this folder from a clone that has it, or build without --locked',
      ],
    });
  }

  const results = await SourceResults.open(repo, []);
  for (const query of queries) {
    const items = locked.inputs
      .filter((input) => input.query === keyOfQuery(query))
      .map(({ commit, request, landed }) => ({
        commit: landed?.tip ?? commit,
        request: request ? { number: request, mergeCommit: landed?.as } : undefined,
      }));
    // Two lines may ask for the same.
    const distinct = [...new Map(items.map((item) => [item.request?.number, item])).values()];
    if (items.length > 0 || query.kind === 'query') {
      results.set(query, { items: distinct, isFromLock: true });
    }
  }
  const all = await queriesOf(context, await listSheets(repo));
  await results.save(
    all.map(({ query }) => query),
    [],
  );
  await deepen(
    await underLock(context, locked),
    [locked.branch],
    present.filter((id) => !locked.inputs.some(({ commit }) => commit === id)),
  );
}

/** Throws, with the branch as it was, unless that gives the lock's tree. */
export async function buildLocked(caller: Context, locked: Locked): Promise<RunReport> {
  const context = await underLock(caller, locked);
  const { repo, listener } = context;
  const setbacks = locked.leftOut.map(({ step, why, heldAt }): [string, Setback] => [
    step,
    {
      reason:
        why === 'skipped' ? { kind: why } : { kind: 'text', text: `the lock has it so (${why})` },
      held: heldAt ? { commit: heldAt, since: locked.time } : undefined,
    },
  ]);
  const report = await buildBranch(context, locked.branch, {
    time: locked.time,
    adjust: (build) => ({ ...build, setbacks: Object.fromEntries(setbacks) }),
    accept: (build) => requireTree(context, build, locked),
  });
  if (report.outcome === 'stopped') {
    await abortRun(context);
    throw fatal(
      'a hook, or git itself, has refused a step',
      'build without --locked to see why, or add --no-verify',
    );
  }
  const [build] = report.run.builds;
  const isOther = build && isPublished(report) && tipOf(build) !== locked.commit;
  if (isOther && !locked.signed && !isSigned(repo, build)) {
    listener.warn({
      message: `the tree is the lock's, but the commit is ${shortId(tipOf(build))} and not ${shortId(locked.commit)}`,
      hints: ['a hook may have changed a message; --no-verify runs none'],
    });
  }
  return report;
}

async function underLock(context: Context, locked: Locked): Promise<Context> {
  const { repo, settings } = context;
  const own = locked.inputs.filter(({ query }) => query === undefined);
  const present = await presentCommits(
    repo,
    own.map(({ commit }) => commit),
  );
  const revs = own.map(({ name, commit, landed }): [string, Oid | null] => [
    name,
    commit && present.includes(commit) ? (landed?.tip ?? commit) : null,
  ]);
  const workspace = settings.workspace && {
    ...settings.workspace,
    revs,
    isLocked: true,
    last: undefined,
  };
  // What cannot be merged must not stop it: the check of the tree then names that.
  return withSettings(context, {
    workspace,
    onFailure: 'skip',
    autocontinue: true,
    atLeast: undefined,
  });
}

async function requireTree({ repo }: Context, build: Build, locked: Locked): Promise<void> {
  const tree = await treeOf(repo, tipOf(build));
  if (tree === locked.tree) return;
  const failed = absentSteps(build).filter(
    ({ step }) => !locked.leftOut.some((each) => each.step === step.key),
  );
  throw new Fatal({
    message: `the tree of '${locked.branch}' comes out different: as ${shortId(tree)}, and not as ${shortId(locked.tree)}`,
    details: failed.map(
      ({ step, result }) =>
        `${describeStep(step)} did not go in${result.conflicts ? `: it conflicts in ${result.conflicts.join(', ')}` : ''}`,
    ),
    hints: [
      "the cause may be other resolutions, an 'exec' whose output varies, or git's version and settings for merging",
      `what came out is commit ${shortId(tipOf(build))}`,
    ],
  });
}

function idsOf(locked: Locked, input: LockedInput): Oid[] {
  return [input.commit, input.landed?.tip, builtCommitOf(locked, input)].flatMap((id) => id ?? []);
}

/** All at once; failing that, one by one; and from a server that gives no commit by its id, through `refs`. */
export async function fetchCommits(
  context: Context,
  place: string,
  ids: readonly Oid[],
  refs: readonly string[][],
  said: Problem[],
): Promise<void> {
  const { repo } = context;
  const lacking = async (): Promise<Oid[]> => {
    const present = await presentCommits(repo, ids);
    return [...new Set(ids)].filter((id) => !present.includes(id));
  };
  const wanted = await lacking();
  for (const words of [wanted, ...(wanted.length > 1 ? wanted.map((id) => [id]) : []), ...refs]) {
    if ((await lacking()).length === 0) return;
    const depth = refs.includes(words) ? unshallowFlags(repo) : depthFlags(context);
    await collecting(said, () =>
      fetchRefs(contextForSource(context, place), place, words, ...fetchFlags, ...depth),
    );
  }
}
