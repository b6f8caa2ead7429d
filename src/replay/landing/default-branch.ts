// The default branch, in which topics land at last. What is on its line belongs to no topic.

import type { Context } from '../../context.ts';
import type { Git } from '../../git/process.ts';
import { readRef } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import type { Oid } from '../../model/objects.ts';
import type { Settings } from '../../model/settings.ts';
import { type FoundTopic, withPrefix } from '../../model/topic.ts';
import { remembered } from '../../remembered.ts';

/** The names to try, likeliest first. */
export async function* defaultNames(repo: Repository): AsyncGenerator<string | undefined> {
  yield 'master';
  yield (await remoteHeadOf(repo.git)).replace('refs/remotes/origin/', '');
  yield repo.config.get('init.defaultbranch');
  yield 'main';
}

const remoteHeadOf = remembered((git: Git) =>
  git.line(['symbolic-ref', '--quiet', 'refs/remotes/origin/HEAD'], { expect: [1] }),
);

/** Undefined if there is none, or if it is `branch` itself. */
export async function findDefaultBranch(
  repo: Repository,
  branch: string,
  { prefix }: Pick<Settings, 'prefix'>,
): Promise<FoundTopic | undefined> {
  for await (const rev of defaultNames(repo)) {
    if (rev === branch) break;
    const localRev = withPrefix(prefix, rev ?? '');
    const commit = rev && (await resolveCommit(repo, localRev));
    if (commit) return { id: rev, rev, localRev, commit };
  }
  return undefined;
}

/** The default branch's name, and its tips here and on the remote, since topics may be forked from either. */
export interface Home {
  readonly name?: string;
  readonly tips: readonly Oid[];
  /** Whether a topic with this id is that branch. A sheet may name the remote's copy. */
  readonly is: (id: string) => boolean;
}

export async function readHome({ repo, settings }: Context): Promise<Home> {
  const home = await findDefaultBranch(repo, '', settings);
  const copy = home && (await readRef(repo, trackingRef(settings.remote, home.id)));
  return {
    name: home?.id,
    tips: [...new Set([home?.commit ?? [], copy ?? []].flat())],
    is: (id) => home !== undefined && [home.id, `${settings.remote}/${home.id}`].includes(id),
  };
}

/** The newest commit on the first-parent line of `line` that `commit` has. */
export async function newestOnLine(git: Git, line: Oid, commit: Oid): Promise<Oid | undefined> {
  const above = await commitGraph(git, { from: [line], not: [commit], firstParent: true });
  return above.size === 0 ? line : above.get(above.idAt(above.lineOf(line).at(-1) ?? 0))?.[0];
}
