// What differs between two trees.
import { splitNul } from '../bytes.ts';
import { inBatchesOf, inLanes } from '../lanes.ts';
import type { Oid } from '../model/objects.ts';
import { lines } from '../wording.ts';
import type { Git } from './process.ts';

// Each line of input is a commit, or a commit and what to take for its parent.
const eachCommit = ['diff-tree', '--stdin', '-r', '--root', '--no-renames'];

export async function differingPaths(git: Git, from: string, to: string): Promise<string[]> {
  return splitNul(
    await git.text(['diff-tree', '-r', '-z', '--name-only', '--no-renames', from, to]),
  );
}

/** The name that a file of `to` had in `from`, if git finds that it was renamed. */
export async function nameBefore(
  git: Git,
  from: Oid,
  to: Oid,
  path: string,
): Promise<string | undefined> {
  const flags = ['-r', '-z', '--name-status', '--find-renames', '--diff-filter=R'];
  const fields = splitNul(await git.text(['diff-tree', ...flags, from, to]));
  return fields.find((_, index) => index % 3 === 1 && fields[index + 1] === path);
}

/** The paths that a commit changes, each ended by a NUL, and the modes and ids that they get. */
export type Footprint = Readonly<{ paths: string; results: string }>;

/** What `keep` makes of each commit that changes anything. A long list goes in batches, on two cores. */
export async function footprints<T>(
  git: Git,
  commits: readonly string[],
  keep: (footprint: Footprint) => T,
): Promise<Map<Oid, T>> {
  const found = new Map<Oid, T>();
  await inTwoLanes(commits, 400, async (batch) => {
    const text = await git.text([...eachCommit, '-z', '--raw'], { input: `${batch.join('\n')}\n` });
    // The raw format has a record before each path, so no path can be taken for an id.
    const field = /:\d+ (\d+ )\w+ (\w+) \w+\0([^\0]*\0)|(\w+)\0|$/y;
    for (let [commit, paths, results] = ['', '', '']; ;) {
      const [, mode = '', id = '', path, next] = field.exec(text) ?? [];
      if (path !== undefined) {
        paths += path;
        results += mode + id;
        continue;
      }
      if (paths) found.set(commit, keep({ paths, results }));
      if (next === undefined) break;
      [commit, paths, results] = [next, '', ''];
    }
  });
  return found;
}

/** A process is not worth starting for fewer than `least` items. */
async function inTwoLanes<T>(
  items: readonly T[],
  least: number,
  task: (batch: T[]) => Promise<void>,
): Promise<void> {
  const size = Math.min(1500, Math.max(least, Math.ceil(items.length / 2)));
  await inLanes(inBatchesOf(items, size), 2, task);
}

/** For each commit that changes anything, an id of the lines that it changes, white space and all. */
export async function patchIds(
  git: Git,
  commits: readonly string[],
  inverse = false,
): Promise<Map<Oid, string>> {
  const flags = ['--unified=0', '--full-index', '--no-prefix', ...(inverse ? ['-R'] : [])];
  const ids = new Map<Oid, string>();
  await inTwoLanes(commits, 100, async (batch) => {
    const patches = await git.run([...eachCommit, ...flags], {
      input: `${batch.join('\n')}\n`,
      env: { GIT_DIFF_OPTS: undefined },
    });
    for (const row of lines(await git.text(['patch-id', '--verbatim'], { input: patches.bytes }))) {
      const [patch = '', commit = ''] = row.split(' ');
      ids.set(commit, patch);
    }
  });
  return ids;
}

/** A patch that `git apply` can apply in full, whatever the user's diff settings. */
export async function patchBetween(git: Git, from: Oid, to: Oid): Promise<Buffer> {
  const flags = [
    '--patch',
    '--binary',
    '--no-renames',
    '--src-prefix=a/',
    '--dst-prefix=b/',
    '--ignore-submodules=none',
  ];
  return (
    await git.run(['diff-tree', '-r', ...flags, from, to], { env: { GIT_DIFF_OPTS: undefined } })
  ).bytes;
}

/** A patch for people to read, whatever the user's diff settings. */
export function readablePatch(git: Git, from: Oid, to: Oid): Promise<string> {
  const flags = [
    '--patch',
    '--no-color',
    '--src-prefix=a/',
    '--dst-prefix=b/',
    '--ignore-submodules=none',
  ];
  return git.text(['diff-tree', '-r', ...flags, from, to], {
    config: ['diff.suppressBlankEmpty=false'],
    env: { GIT_DIFF_OPTS: undefined },
  });
}
