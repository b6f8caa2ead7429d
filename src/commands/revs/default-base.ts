// The base of a new sheet.
import type { Context } from '../../context.ts';
import { currentBranch } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { type FoundTopic, withPrefix } from '../../model/topic.ts';
import { Fatal, fatal } from '../../problem.ts';
import { defaultNames } from '../../replay/landing/default-branch.ts';
import { lookUpTopic } from '../../replay/plan/find-rev.ts';
import { missingRevs } from '../../replay/plan/missing.ts';
import { revToStore } from './rev-to-store.ts';

/** The base that was given; else `master`; else the repository's default branch. */
export async function chooseBase(
  context: Context,
  branch: string,
  given: string | undefined,
): Promise<FoundTopic> {
  const { repo, settings } = context;
  for await (const typed of given === undefined ? defaults(repo) : [given]) {
    if (!typed || (given === undefined && typed === branch)) continue;
    const rev = await revToStore(context, typed);
    const topic = rev === undefined ? undefined : await lookUpTopic(repo, rev, settings);
    if (topic?.commit) return { ...topic, commit: topic.commit };
  }
  if (given !== undefined) {
    throw new Fatal(await missingRevs(repo, [withPrefix(settings.prefix, given)]));
  }
  throw fatal(
    'cannot find a default branch to use as the base',
    "name the base after the branch's name",
  );
}

async function* defaults(repo: Repository): AsyncGenerator<string | null | undefined> {
  yield* defaultNames(repo);
  yield await currentBranch(repo);
}
