// `git restore` of a few paths. It takes half the time of `git read-tree`, which looks at every file,
// but it overwrites without asking. So it is used only where we see that nothing can be lost.
import { createHash } from 'node:crypto';
import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { joinNul, toBytes } from '../bytes.ts';
import type { Oid } from '../model/objects.ts';
import { withoutHooks } from './hooks.ts';
import type { WorkTree } from './private-tree.ts';
import type { Repository } from './repository.ts';
import type { PathChange } from './tree-differ.ts';
import { isFile, withParents } from './tree-object.ts';

const [maxPaths, maxSize] = [100, 2 ** 20];

/** Makes the changes, which lead to `tree`, in the index and the files. False if `switchTree` must. */
export async function restorePaths(
  repo: Repository,
  { git }: WorkTree,
  changes: readonly PathChange[],
  tree: Oid,
): Promise<boolean> {
  const top = git.place.cwd;
  const isSimple =
    changes.length > 0 &&
    changes.length <= maxPaths &&
    !repo.config.flag('core.sparsecheckout') &&
    changes.every((change) => isPlainChange(change) && isAsCommitted(top, change));
  if (!isSimple) return false;
  const from = ['--pathspec-from-file=-', '--pathspec-file-nul'];
  const { code } = await git.uninterruptible.run(
    ['restore', `--source=${tree}`, '--staged', '--worktree', ...from],
    {
      input: joinNul(changes.map(({ path }) => `:(literal)${path}`)),
      // A merge runs no post-checkout hook.
      config: [...withoutHooks(repo), 'core.preloadIndex=false'],
      expect: 'any',
    },
  );
  return code === 0;
}

/** A file is changed or added, and the rules for writing it stay the same. */
function isPlainChange({ path, before, after }: PathChange): boolean {
  return (
    isFile(after) && (isFile(before) || Number(before) === 0) && !/\.gitattributes$/i.test(path)
  );
}

function isAsCommitted(top: string, { path, before, oldId }: PathChange): boolean {
  for (const at of withParents(path).reverse()) {
    const file = toBytes(join(top, at));
    const found = lstatSync(file, { throwIfNoEntry: false });
    if (!found) break;
    if (at === path) {
      return found.isFile() && found.size <= maxSize && isBlob(readFileSync(file), oldId);
    }
    if (!found.isDirectory()) return false;
  }
  return !isFile(before);
}

function isBlob(content: Buffer, id: Oid): boolean {
  const hash = createHash(id.length === 40 ? 'sha1' : 'sha256');
  return hash.update(`blob ${content.length}\0`).update(content).digest('hex') === id;
}
