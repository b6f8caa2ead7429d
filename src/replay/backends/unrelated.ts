// Explains a merge of two histories that share no commit.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { mergeBase } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { BadTopic } from '../../model/attempt.ts';
import { lastFlag } from '../../model/merge-options.ts';
import type { Oid } from '../../model/objects.ts';
import type { MergeOperation } from '../../model/operation.ts';
import { fatal } from '../../problem.ts';

export function allowsUnrelated({ flags }: MergeOperation): boolean {
  return lastFlag(flags, 'allow-unrelated-histories') === '--allow-unrelated-histories';
}

export async function requireRelated(
  repo: Repository,
  tip: Oid,
  operation: MergeOperation,
): Promise<void> {
  if (allowsUnrelated(operation) || (await mergeBase(repo.git, tip, operation.commit))) return;
  if (repo.shallow && existsSync(join(repo.commonDir, 'shallow'))) {
    throw fatal(
      `this clone is too shallow to merge '${operation.name}': its fork point is cut off`,
      "add --fetch, which deepens it, or run 'git fetch --unshallow'",
    );
  }
  throw new BadTopic({
    message: `'${operation.name}' and the build have unrelated histories`,
    hints: ["if that is meant, add --allow-unrelated-histories to its 'merge' line"],
  });
}
