// Sends one branch to its target. Only the branch goes: the workspace's files stand in for our refs.
import { contextForSource, fetchCommit, fetchFlags } from '../commands/sources/source-reader.ts';
import { type Context, withSettings } from '../context.ts';
import { isByStandIn, readCommit } from '../git/commit-object.ts';
import { fetchRefs, listRemote } from '../git/fetch.ts';
import { isAncestor } from '../git/merge-base.ts';
import { push } from '../git/push.ts';
import { branchRef } from '../git/refs.ts';
import { withoutLogin, withoutPassword } from '../git/remote.ts';
import { shallowCommits } from '../git/shallow.ts';
import type { Oid } from '../model/objects.ts';
import { isUrl } from '../model/source.ts';
import { Fatal, fatal } from '../problem.ts';
import { queriesOf } from '../replay/plan/fetched-topics.ts';
import { isInLog } from '../store/builds.ts';
import { quote, shortId } from '../wording.ts';

export interface Pushing {
  readonly branch: string;
  readonly commit: Oid;
  /** A URL, or the name of a remote. */
  readonly target: string;
  /** The commit that the lock had before this command. */
  readonly earlier: Oid | undefined;
}

export async function pushBranch(
  caller: Context,
  pushing: Pushing,
): Promise<'pushed' | 'up-to-date'> {
  const { branch, commit, target } = pushing;
  const context = contextForSource(caller, target);
  const { repo, settings } = context;
  const ref = branchRef(branch);
  const there = (await listRemote(context, target, [ref])).get(ref);
  if (there === commit) return 'up-to-date';
  if (there && !(await mayReplace(context, pushing, there))) {
    const command = `git push --force-with-lease=${quote(ref)}:${there} ${quote(withoutPassword(target))} ${quote(ref)}`;
    throw fatal(
      `'${branch}' of '${withoutLogin(target)}' is at ${shortId(there)}, which no build of a workspace has made`,
      'it may be work by hand, or of another tool; nothing was pushed',
      `to replace it, run in that folder: ${command}`,
    );
  }
  const to = isUrl(target) ? { remote: settings.remote, url: target } : { remote: target };
  const send = (): ReturnType<typeof push> =>
    push(context, to, [{ ref, id: commit, lease: there }], settings.verify ? [] : ['--no-verify']);
  let result = await send();
  const isCutOff = (): boolean =>
    shallowCommits(repo).length > 0 &&
    result.receipts.some(({ refused }) => refused.get(ref)?.includes('shallow'));
  // A target that lacks the history below our oldest commits needs that too.
  for (const source of new Set(
    (await queriesOf(context, [branch])).map(({ query }) => query.source),
  )) {
    if (!isCutOff()) break;
    await fetchRefs(context, source || settings.remote, ['HEAD'], '--unshallow', ...fetchFlags);
    result = await send();
  }
  if (result.isDone) return 'pushed';
  throw new Fatal({
    message: `cannot push '${branch}' to '${withoutLogin(target)}'`,
    details: [...result.receipts.flatMap(({ refused }) => [...refused.values()]), ...result.said],
    hints: ['remove the cause, then try again'],
  });
}

/** Whether nothing is lost with that commit: a build made it, or the new one has it. */
async function mayReplace(
  context: Context,
  { branch, commit, target, earlier }: Pushing,
  there: Oid,
): Promise<boolean> {
  const { repo, settings } = context;
  if (there === earlier) return true;
  const workspace = settings.workspace?.depth
    ? { ...settings.workspace, depth: 1 }
    : settings.workspace;
  await fetchCommit(withSettings(context, { workspace }), target, there);
  if (isByStandIn(await readCommit(repo, there))) return true;
  return (await isAncestor(repo.git, there, commit)) || isInLog(repo, branch, there);
}
