// From git's unmerged files to a conflict with its recorded resolutions, in either backend.
import type { Conflict, ConflictFile } from '../../model/conflict.ts';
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
