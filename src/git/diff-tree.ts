// What differs between two trees.
import { splitNul } from '../bytes.ts';
import type { Oid } from '../model/objects.ts';
import { lines } from '../wording.ts';
import type { Git } from './process.ts';

// Each line of input is a commit, or a commit and what to take for its parent.
const eachCommit = ['diff-tree', '--stdin', '-r', '--root', '--no-renames'];

/** The paths that differ. `only` is a `--diff-filter`, such as `A` for added. */
export async function differingPaths(
  git: Git,
  from: string,
  to: string,
  only?: string,
): Promise<string[]> {
  const filter = only === undefined ? [] : [`--diff-filter=${only}`];
  return splitNul(
    await git.text(['diff-tree', '-r', '-z', '--name-only', '--no-renames', ...filter, from, to]),
  );
}

/** The paths that are submodules in `from` and not in `to`. */
export async function goneSubmodules(git: Git, from: Oid, to: Oid): Promise<string[]> {
  const flags = [
    '-r',
    '-z',
    '--raw',
    '--no-renames',
    '--diff-filter=DT',
    '--ignore-submodules=none',
  ];
  const fields = splitNul(await git.text(['diff-tree', ...flags, from, to]));
  return fields.filter((_, at) => at % 2 === 1 && fields[at - 1]?.startsWith(':160000 '));
}

/** For each commit that changes anything, its paths as one string. */
export async function commitPaths(git: Git, commits: readonly Oid[]): Promise<Map<Oid, string>> {
  // A long list is split in two, for a second core.
  const half = commits.length > 500 ? commits.length >> 1 : 0;
  const parts = [commits.slice(0, half), commits.slice(half)].filter((part) => part.length > 0);
  const outputs = await Promise.all(
    parts.map((part) =>
      git.text([...eachCommit, '-z', '--raw'], { input: `${part.join('\n')}\n` }),
    ),
  );
  const fields = splitNul(outputs.join(''));
  const paths = new Map<Oid, string>();
  // The raw format has a record before each path, so no path can be taken for an id.
  for (let at = 0, commit = ''; at < fields.length; at++) {
    if (fields[at]?.startsWith(':')) {
      paths.set(commit, `${paths.get(commit) ?? ''}${fields[++at] ?? ''}\0`);
    } else commit = fields[at] ?? '';
  }
  return paths;
}

/** For each commit that changes anything, an id of the lines that it changes, white space and all. */
export async function patchIds(
  git: Git,
  commits: readonly string[],
  inverse = false,
): Promise<Map<Oid, string>> {
  if (commits.length === 0) return new Map();
  const flags = ['--unified=0', '--full-index', '--no-prefix', ...(inverse ? ['-R'] : [])];
  const patches = await git.run([...eachCommit, ...flags], {
    input: `${commits.join('\n')}\n`,
    env: { GIT_DIFF_OPTS: undefined },
  });
  const rows = lines(await git.text(['patch-id', '--verbatim'], { input: patches.bytes })).map(
    (row) => row.split(' '),
  );
  return new Map(rows.map(([patch = '', commit = '']) => [commit, patch]));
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
