// The two branches of a proposal, as the remote has them now.
import type { Context } from '../../context.ts';
import type { Branches } from '../../forge/forge.ts';
import { listRemote } from '../../git/fetch.ts';
import { branchRef } from '../../git/refs.ts';
import { publishedName, urlOf } from '../../git/remote.ts';
import { fullRefName } from '../../git/rev-parse.ts';
import type { Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { isSameSource } from '../../model/source.ts';
import { shortRef, splitRev, type Topic } from '../../model/topic.ts';
import { fatal } from '../../problem.ts';
import { findDefaultBranch } from '../../replay/landing/default-branch.ts';
import { buildsRef } from '../../store/builds.ts';
import { fetchCommit } from '../sources/source-reader.ts';

export interface Target extends Branches {
  /** Undefined if the remote lacks the integration branch. */
  readonly branchTip: Oid | undefined;
  readonly targetTip: Oid;
  /** The newest record in the remote's log of builds. */
  readonly log: Oid | undefined;
  /** The commit of the target that this clone builds on. */
  readonly base: Oid;
}

export async function readTarget(context: Context, last: BuildRecord): Promise<Target> {
  const { repo, settings } = context;
  const { remote } = settings;
  const base = last.appends ? await findDefaultBranch(repo, last.branch, settings) : last.base;
  const branch = publishedName(repo, remote, last.branch);
  const target = base && (await nameOnRemote(context, base));
  const refs = [...[branch, target ?? []].flat().map(branchRef), buildsRef(last.branch)];
  const tips = await listRemote(context, remote, refs);
  const targetTip = target && tips.get(branchRef(target));
  if (!base || !target || !targetTip) {
    throw fatal(
      `the base of '${last.branch}'${base ? `, '${base.localRev}',` : ''} is no branch of '${remote}', so no request can go into it`,
      `a proposal stays within one project: give the sheet a base such as 'base ${remote}/main'`,
    );
  }
  await fetchCommit(context, remote, targetTip);
  const [branchTip, log] = [tips.get(branchRef(branch)), tips.get(buildsRef(last.branch))];
  return { branch, target, branchTip, targetTip, log, base: base.commit };
}

async function nameOnRemote(
  { repo, settings: { remote } }: Context,
  { from, localRev }: Topic,
): Promise<string | undefined> {
  if (from) {
    const [theirs, ours] = [await urlOf(repo, from.source || remote), await urlOf(repo, remote)];
    return isSameSource(theirs, ours) ? shortRef(from.ref ?? '') : undefined;
  }
  const { name } = splitRev(localRev);
  const ref = (await fullRefName(repo, name)) || branchRef(name);
  const copies = `refs/remotes/${remote}/`;
  if (ref.startsWith(copies)) return ref.slice(copies.length);
  return ref.startsWith('refs/heads/') ? publishedName(repo, remote, shortRef(ref)) : undefined;
}
