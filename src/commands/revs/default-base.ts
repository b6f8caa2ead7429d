// The base of a new sheet.
import { currentBranch } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { type FoundTopic, withPrefix } from '../../model/topic.ts';
import { Fatal, fatal } from '../../problem.ts';
import { defaultNames } from '../../replay/plan/default-branch.ts';
import { lookUpTopic, type Naming } from '../../replay/plan/find-rev.ts';
import { missingRevs } from '../../replay/plan/missing.ts';
import { revToStore } from './rev-to-store.ts';

/** The base that was given; else `master`; else the repository's default branch. */
export async function chooseBase(
  repo: Repository,
  branch: string,
  given: string | undefined,
  naming: Naming,
): Promise<FoundTopic> {
  for await (const typed of given === undefined ? defaults(repo) : [given]) {
    if (!typed || (given === undefined && typed === branch)) continue;
    const rev = await revToStore(repo, typed, naming);
    const topic = rev === undefined ? undefined : await lookUpTopic(repo, rev, naming);
    if (topic?.commit) return { ...topic, commit: topic.commit };
  }
  if (given !== undefined) {
    throw new Fatal(await missingRevs(repo, [withPrefix(naming.prefix, given)]));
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
