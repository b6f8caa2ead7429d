// From a rev that the user typed to one that means the same tomorrow, and in another clone.
import type { Context } from '../../context.ts';
import { fullRefName, resolveCommit } from '../../git/rev-parse.ts';
import { followsHead, shortRef, withoutPrefix } from '../../model/topic.ts';
import { lookUpTopic } from '../../replay/plan/find-rev.ts';

/** Undefined if it names no commit. */
export async function revToStore(context: Context, typed: string): Promise<string | undefined> {
  const { repo, settings } = context;
  if (typed.startsWith('-')) return undefined;
  if (followsHead(typed)) return pinned(context, typed);
  // Reports show a topic with the prefix, so people type it with the prefix too.
  for (const rev of new Set([typed, withoutPrefix(settings.prefix, typed)])) {
    if ((await lookUpTopic(repo, rev, settings)).commit) return rev;
  }
  return undefined;
}

/** `HEAD` as the branch that is checked out, and `HEAD~2` as an id. */
async function pinned({ repo, settings }: Context, typed: string): Promise<string | undefined> {
  const commit = await resolveCommit(repo, typed);
  if (!commit) return undefined;
  const ref = await fullRefName(repo, typed);
  const name = withoutPrefix(settings.prefix, shortRef(ref));
  return ref.startsWith('refs/') && (await lookUpTopic(repo, name, settings)).commit === commit
    ? name
    : commit;
}
