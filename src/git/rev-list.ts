// Walks history. Revisions go on stdin, so there may be any number of them.
import type { Origin } from '../model/conflict.ts';
import type { CommitSummary, Oid } from '../model/objects.ts';
import { lines } from '../wording.ts';
import type { Git } from './process.ts';

export interface Range {
  from: readonly Oid[];
  not: readonly Oid[];
  firstParent?: boolean;
}

/** Each commit of the range with its parents, newest first. */
export async function commitGraph(
  git: Git,
  range: Range,
  ...options: string[]
): Promise<Map<Oid, Oid[]>> {
  const rows = lines(await walk(git, range, ['--parents', ...options])).map((line) =>
    line.split(' '),
  );
  return new Map(rows.map(([id = '', ...parents]) => [id, parents]));
}

/** The commits of the range, children before parents. */
export async function listCommits(
  git: Git,
  range: Range,
  ...filters: string[]
): Promise<CommitSummary[]> {
  const format = [
    '--no-commit-header',
    '--encoding=UTF-8',
    '--format=%H%x00%P%x00%T%x00%aN%x00%ct%x00%s',
  ];
  return lines(await walk(git, range, [...format, '--topo-order', ...filters])).map((line) => {
    const [id = '', parents = '', tree = '', author = '', time = '', subject = ''] =
      line.split('\0');
    return {
      id,
      parents: parents ? parents.split(' ') : [],
      tree,
      author,
      time: Number(time),
      subject,
    };
  });
}

/** Every commit that the ref's reflog names. */
export async function reflogOf(git: Git, ref: string): Promise<Oid[]> {
  return lines(await git.text(['rev-list', '--ignore-missing', '--walk-reflogs', ref, '--']));
}

/** The first-parent line from `tip` down to where `others` reach, newest first. */
export function lineAbove(git: Git, tip: Oid, others: readonly Oid[]): Promise<CommitSummary[]> {
  return listCommits(git, { from: [tip], not: others, firstParent: true });
}

/** The first-parent line of `tip` among `commits`, oldest first. */
export function firstParents(commits: readonly CommitSummary[], tip: Oid): CommitSummary[] {
  const byId = new Map(commits.map((commit) => [commit.id, commit]));
  const line: CommitSummary[] = [];
  for (let at = byId.get(tip); at; at = byId.get(at.parents[0] ?? '')) line.push(at);
  return line.reverse();
}

/** The commits of `graph` that `from` reaches without entering `known`. */
export function reachable(
  graph: ReadonlyMap<Oid, readonly Oid[]>,
  from: readonly Oid[],
  known: ReadonlySet<Oid> = new Set(),
): Set<Oid> {
  const found = new Set<Oid>();
  const queue = [...from];
  for (const id of queue) {
    const parents = graph.get(id);
    if (!parents || found.has(id) || known.has(id)) continue;
    found.add(id);
    queue.push(...parents);
  }
  return found;
}

async function walk(git: Git, range: Range, options: string[]): Promise<string> {
  if (range.from.length === 0) return '';
  const input = [...range.from, ...range.not.map((id) => `^${id}`)].join('\n');
  const first = range.firstParent ? ['--first-parent'] : [];
  return git.text(['rev-list', ...options, ...first, '--stdin'], { input: `${input}\n` });
}

/** For each folder at the top of a history's trees, who first added it, and when. */
export async function folderOrigins(git: Git, tip: Oid): Promise<Map<string, Origin>> {
  const ids = await walk(git, { from: [tip], not: [] }, ['--no-merges']);
  const flags = ['--root', '--no-renames', '--name-only', '--diff-filter=A', '--encoding=UTF-8'];
  const text = await git.text(['diff-tree', '--stdin', ...flags, '--format=%x00%ct %an <%ae>'], {
    input: ids,
  });
  const origins = new Map<string, Origin>();
  for (const [head = '', ...names] of text.split('\0').map(lines)) {
    const origin = { time: parseInt(head), author: head.slice(head.indexOf(' ') + 1) };
    for (const name of names) origins.set(name, origin);
  }
  return origins;
}

/** The commits of the range that say, as `git revert` does, which commit they revert. That id may be cut short. */
export async function namedReverts(git: Git, range: Range): Promise<{ id: Oid; target: string }[]> {
  const flags = [
    '--no-commit-header',
    '--format=%x00%H %B',
    '--fixed-strings',
    '--grep=This reverts commit ',
  ];
  return (await walk(git, range, flags)).split('\0').flatMap((text) =>
    [...text.matchAll(/This reverts commit ([0-9a-f]{7,64})\b/g)].map(([, target = '']) => ({
      id: text.slice(0, text.indexOf(' ')),
      target,
    })),
  );
}

/** One commit in a `--format`, as git reads it: with its grafts, and in this encoding. */
export function showCommit(git: Git, id: Oid, format: string, encoding = 'UTF-8'): Promise<string> {
  return git.line([
    'rev-list',
    '--max-count=1',
    '--no-commit-header',
    `--encoding=${encoding}`,
    `--format=${format}`,
    id,
    '--',
  ]);
}
