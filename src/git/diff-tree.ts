// What differs between two trees.
import { splitNul } from '../bytes.ts';
import { lines } from '../wording.ts';
import type { Oid } from './objects.ts';
import type { Git } from './process.ts';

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

/** For each commit that changes anything, its paths as one string. */
export async function commitPaths(git: Git, commits: readonly Oid[]): Promise<Map<Oid, string>> {
  // The raw format marks each path with a record before it, so none can be taken for an id.
  const fields = splitNul(
    await git.text([...eachCommit, '-z', '--raw'], { input: `${commits.join('\n')}\n` }),
  );
  const paths = new Map<Oid, string>();
  for (let at = 0, commit = ''; at < fields.length; at++) {
    if (fields[at]?.startsWith(':'))
      paths.set(commit, `${paths.get(commit) ?? ''}${fields[++at] ?? ''}\0`);
    else commit = fields[at] ?? '';
  }
  return paths;
}

/** The patch id of each commit that changes anything. */
export async function patchIds(git: Git, commits: readonly Oid[]): Promise<Map<Oid, string>> {
  if (commits.length === 0) return new Map();
  const patches = await git.run([...eachCommit, '--patch', '--full-index'], {
    input: `${commits.join('\n')}\n`,
  });
  const rows = lines(await git.text(['patch-id', '--stable'], { input: patches.bytes })).map(
    (row) => row.split(' '),
  );
  return new Map(rows.map(([patch = '', commit = '']) => [commit, patch]));
}
