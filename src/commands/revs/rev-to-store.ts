// From a rev that the user typed to one that means the same tomorrow, and in another clone.
import type { Repository } from '../../git/repository.ts';
import { fullRefName, resolveCommit } from '../../git/rev-parse.ts';
import { followsHead, shortRef, withoutPrefix } from '../../model/topic.ts';
import { lookUpTopic, type Naming } from '../../replay/plan/find-rev.ts';

/** Undefined if it names no commit. */
export async function revToStore(
  repo: Repository,
  typed: string,
  naming: Naming,
): Promise<string | undefined> {
  if (typed.startsWith('-')) return undefined;
  if (followsHead(typed)) return pinned(repo, typed, naming);
  // Reports show a topic with the prefix, so people type it with the prefix too.
  for (const rev of new Set([typed, withoutPrefix(naming.prefix, typed)])) {
    if ((await lookUpTopic(repo, rev, naming)).commit) return rev;
  }
  return undefined;
}

/** `HEAD` as the branch that is checked out, and `HEAD~2` as an id. */
async function pinned(
  repo: Repository,
  typed: string,
  naming: Naming,
): Promise<string | undefined> {
  const commit = await resolveCommit(repo, typed);
  if (!commit) return undefined;
  const ref = await fullRefName(repo, typed);
  const name = withoutPrefix(naming.prefix, shortRef(ref));
  return ref.startsWith('refs/') && (await lookUpTopic(repo, name, naming)).commit === commit
    ? name
    : commit;
}
