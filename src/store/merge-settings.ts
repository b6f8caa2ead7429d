// What shapes a merge besides its commits, by which anything that is remembered of one is judged.
import { join } from 'node:path';
import { digest } from '../digest.ts';
import { configuredAttributes, defaultAttributesPath } from '../git/attributes.ts';
import type { Repository } from '../git/repository.ts';
import { historyRewrites } from '../git/rewrites.ts';
import { readIfPresent } from './atomic-file.ts';

const mergingKeys = new RegExp(
  `^(${[
    'merge\\.(default|renames|renamelimit|directoryrenames|renormalize|.+\\.(driver|recursive))',
    'diff\\.(algorithm|renames|renamelimit)',
    'pull\\.twohead|attr\\.tree',
  ].join('|')})$`,
);

/** What they do is in no fingerprint. */
export function hasMergeDrivers({ config }: Repository): boolean {
  return config.mergeDrivers.length > 0;
}

export async function mergingFingerprint(repo: Repository): Promise<string> {
  const files = [join(repo.commonDir, 'info/attributes'), defaultAttributesPath(repo)];
  const attributes = [...files.map(readIfPresent), await configuredAttributes(repo)];
  return digest(
    repo.config.matching(mergingKeys).sort(),
    attributes.map((content) => content?.toString('latin1')),
    ...[(await historyRewrites(repo)) ?? []].flat(),
  );
}
