// From git's unmerged files to a conflict with its recorded resolutions, in either backend.
import type { Repository } from '../../git/repository.ts';
import { entryAt, modes } from '../../git/tree-object.ts';
import type { Answer, Conflict, ConflictFile } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import { stablePath } from './conflict-identity.ts';
import type { Resolver } from './resolver.ts';

export async function settleFiles(
  resolver: Resolver,
  operation: Operation,
  { tree, files }: Conflict,
): Promise<readonly ConflictFile[]> {
  const settled: ConflictFile[] = [];
  for (const file of files) {
    const stable = stablePath(file, operation.kind === 'merge' ? operation.name : undefined);
    settled.push(
      await resolver.settle(tree, {
        ...file,
        stablePath: stable === file.path ? undefined : stable,
      }),
    );
  }
  return resolver.rules.apply({ tree, files: settled });
}

/** What became of a conflicted path in a tree that someone resolved. */
export async function answerIn(repo: Repository, tree: Oid, file: ConflictFile): Promise<Answer> {
  // A name with a branch in it differs from run to run; a fixup carries such a file, if it was kept.
  const entry = file.stablePath === undefined ? await entryAt(repo, tree, file.path) : undefined;
  return entry && entry.mode !== modes.folder ? entry : null;
}
