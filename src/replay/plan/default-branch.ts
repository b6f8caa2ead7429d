// The branch that topics land in at last.
import type { Repository } from '../../git/repository.ts';
import type { Settings } from '../../model/settings.ts';
import type { FoundTopic } from '../../model/topic.ts';
import { lookUpTopic } from './find-rev.ts';

/** The names to try, likeliest first. */
export async function* defaultNames(repo: Repository): AsyncGenerator<string | undefined> {
  yield 'master';
  const remoteHead = await repo.git.line(['symbolic-ref', '--quiet', 'refs/remotes/origin/HEAD'], {
    expect: [1],
  });
  yield remoteHead.replace('refs/remotes/origin/', '');
  yield repo.config.get('init.defaultbranch');
  yield 'main';
}

/** Undefined if there is none, or if it is `branch` itself. */
export async function findDefaultBranch(
  repo: Repository,
  branch: string,
  naming: Pick<Settings, 'prefix'>,
): Promise<FoundTopic | undefined> {
  for await (const name of defaultNames(repo)) {
    if (name === branch) break;
    const topic = name ? await lookUpTopic(repo, name, naming) : undefined;
    if (topic?.commit) return { ...topic, commit: topic.commit };
  }
  return undefined;
}
