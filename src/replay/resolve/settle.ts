// From git's unmerged files to a conflict with its recorded resolutions, in either backend.
import { digest } from '../../digest.ts';
import { isTextConflict } from '../../git/rerere.ts';
import { entryAt, isFile } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';
import type { Conflict, ConflictFile } from '../../model/conflict.ts';
import type { Operation } from '../../model/operation.ts';
import { inputsOf, stableInputs, stablePath } from './conflict-identity.ts';
import type { Resolver } from './resolver.ts';

export async function settleFiles(
  resolver: Resolver,
  operation: Operation,
  { tree, files }: Conflict,
): Promise<readonly ConflictFile[]> {
  const all: ConflictFile[] = [];
  for (const unmerged of files) {
    const stable = stablePath(unmerged, operation.kind === 'merge' ? operation.name : undefined);
    const file = { ...unmerged, stablePath: stable === unmerged.path ? undefined : stable };
    all.push(await identified(resolver, tree, file));
  }
  const settled: ConflictFile[] = [];
  for (const file of all) {
    settled.push(await resolver.settle(tree, await tied(resolver, file, all)));
  }
  return resolver.rules.apply({ tree, files: settled });
}

/** With what tells this conflict from others, besides its three versions. */
async function identified(
  resolver: Resolver,
  tree: Oid,
  file: ConflictFile,
): Promise<ConflictFile> {
  const { repo, conversions } = resolver;
  const merged = (file.rejects ?? isTextConflict(file)) && (await entryAt(repo, tree, file.path));
  const drawn =
    merged && isFile(merged.mode)
      ? {
          ...merged,
          markerSize: (await conversions.rulesAt({ tree, path: file.path })).markerSize,
        }
      : undefined;
  // A resolution may be stored under the versions as they are, names and all.
  const isKnown = await isStored(resolver, file);
  return { ...file, drawn, stableInputs: isKnown ? undefined : await stableInputs(repo, file) };
}

/**
 * Each part of a conflict with several paths is known by all of them. Otherwise the parts of two stops
 * could be replayed together, and remove a file under both of its names.
 */
async function tied(
  resolver: Resolver,
  file: ConflictFile,
  all: readonly ConflictFile[],
): Promise<ConflictFile> {
  const parts = file.tie === undefined ? [] : all.filter(({ tie }) => tie === file.tie);
  if (parts.length < 2) return file;
  // Release 1.1 stored each part by itself.
  const known = await Promise.all(parts.map((part) => isStored(resolver, part)));
  if (!known.includes(false)) return file;
  return { ...file, stableInputs: digest(inputsOf(file), parts.map(inputsOf).sort()) };
}

async function isStored({ stored }: Resolver, file: ConflictFile): Promise<boolean> {
  return (await stored.store.withInputs(inputsOf(file))).some((each) => !each.forgotten);
}
