// From git's unmerged files to a conflict with its recorded resolutions, in either backend.
import type { UnmergedFile } from '../../git/index-file.ts';
import type { Repository } from '../../git/repository.ts';
import { entryAt, modes } from '../../git/tree-object.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { Oid, TreeEntry } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import { stablePath } from './conflict-identity.ts';
import type { Answer, Resolver } from './resolver.ts';

export async function settleFiles(
  resolver: Resolver,
  operation: Operation,
  files: readonly UnmergedFile[],
  fromRerere: ReadonlyMap<string, TreeEntry>,
): Promise<ConflictFile[]> {
  const settled: ConflictFile[] = [];
  for (const file of files) {
    const stable = stablePath(file, operation.kind === 'merge' ? operation.name : undefined);
    settled.push(
      await resolver.settle({
        ...file,
        stablePath: stable === file.path ? undefined : stable,
        rerere: fromRerere.get(file.path),
      }),
    );
  }
  return settled;
}

export function replayedAnswers(files: readonly ConflictFile[]): Map<string, Answer> {
  return new Map(files.flatMap(({ path, replay }) => (replay ? [[path, replay.result]] : [])));
}

/** What became of a conflicted path in a tree that someone resolved. */
export async function answerIn(repo: Repository, tree: Oid, file: ConflictFile): Promise<Answer> {
  // A name with a branch in it differs from run to run; a fixup carries such a file, if it was kept.
  const entry = file.stablePath === undefined ? await entryAt(repo, tree, file.path) : undefined;
  return entry && entry.mode !== modes.folder ? entry : null;
}
