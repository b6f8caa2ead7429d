// Walks history. Revisions go on stdin, so there may be any number of them.
import { toText } from '../bytes.ts';
import { inBatchesOf, inLanes } from '../lanes.ts';
import type { Origin } from '../model/conflict.ts';
import type { CommitSummary, CommitTitle, Oid } from '../model/objects.ts';
import { lines } from '../wording.ts';
import { CommitGraph } from './commit-graph.ts';
import { askOfHistory } from './merge-base.ts';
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
): Promise<CommitGraph> {
  return new CommitGraph(await walkBytes(git, range, ['--timestamp', '--parents', ...options]));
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
    '--format=%H%x00%P%x00%T%x00%aN%x00%ct%x00%at%x00%s',
  ];
  const order = filters.includes('--no-walk=unsorted') ? [] : ['--topo-order'];
  return lines(await walk(git, range, [...format, ...order, ...filters])).map((line) => {
    const [id = '', parents = '', tree = '', author = '', time = '', authored = '', subject = ''] =
      line.split('\0');
    return {
      id,
      parents: parents ? parents.split(' ') : [],
      tree,
      author,
      time: Number(time),
      authored: Number(authored),
      subject,
    };
  });
}

export async function describeCommits(
  git: Git,
  ids: readonly Oid[],
): Promise<Map<Oid, CommitSummary>> {
  const commits = await listCommits(git, { from: ids, not: [] }, '--no-walk=unsorted');
  return new Map(commits.map((commit) => [commit.id, commit]));
}

/** For any number of commits, since little of git's output is held at a time. */
export async function titlesOf(git: Git, ids: readonly Oid[]): Promise<Map<Oid, CommitTitle>> {
  const format = ['--no-commit-header', '--encoding=UTF-8', '--format=%H%x00%ct%x00%aN%x00%s%x00'];
  const [titles, authors] = [new Map<Oid, CommitTitle>(), new Map<string, string>()];
  await inLanes(inBatchesOf([...new Set(ids)], 5000), 2, async (from) => {
    const bytes = await walkBytes(git, { from, not: [] }, [...format, '--no-walk=unsorted']);
    let at = 0;
    // A part of a longer string would keep all of that alive.
    const field = (): string => toText(bytes, at, (at = bytes.indexOf(0, at) + 1 || Infinity) - 1);
    for (; at < bytes.length; at++) {
      const [id, time, name, subject] = [field(), Number(field()), field(), field()];
      const author = authors.get(name) ?? name;
      authors.set(name, author);
      titles.set(id, { id, author, time, subject });
    }
  });
  return titles;
}

/** The commits of the range that change the path, newest first. */
export async function commitsTouching(
  git: Git,
  { from, not }: Range,
  paths: readonly string[],
  ...options: string[]
): Promise<Oid[]> {
  const revs = [...from, ...not.map((id) => `^${id}`)];
  const specs = paths.map((path) => `:(top,literal)${path}`);
  return lines(await git.text(['rev-list', ...options, ...revs, '--', ...specs]));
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
  graph: Pick<ReadonlyMap<Oid, readonly Oid[]>, 'get'>,
  from: readonly Oid[],
): Set<Oid> {
  const found = new Set<Oid>();
  const queue = [...from];
  for (const id of queue) {
    const parents = graph.get(id);
    if (!parents || found.has(id)) continue;
    found.add(id);
    queue.push(...parents);
  }
  return found;
}

async function walk(git: Git, range: Range, options: string[]): Promise<string> {
  return toText(await walkBytes(git, range, options));
}

async function walkBytes(git: Git, range: Range, options: string[]): Promise<Buffer> {
  if (range.from.length === 0) return Buffer.alloc(0);
  const input = [...range.from, ...range.not.map((id) => `^${id}`)].join('\n');
  const first = range.firstParent ? ['--first-parent'] : [];
  const [args, given] = [['rev-list', ...options, ...first, '--stdin'], { input: `${input}\n` }];
  // Refs move, and a fetch may bring what is missing.
  const mayChange =
    ['--not', '--ignore-missing'].some((option) => options.includes(option)) ||
    /[^\n^0-9a-f]/.test(input);
  return (await (mayChange ? git.run(args, given) : askOfHistory(git, args, given))).bytes;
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

/** A commit that speaks of a revert, with those that it names as `git revert` does. Their ids may be cut short. */
export type RevertMention = Readonly<{ id: Oid; targets: readonly string[] }>;

export function saysItReverts({ targets }: RevertMention, commit: Oid): boolean {
  return targets.some((target) => commit.startsWith(target));
}

export async function revertMentions(git: Git, range: Range): Promise<RevertMention[]> {
  const words = ['revert', 'back out', 'backed out', 'roll back'].map((word) => `--grep=${word}`);
  const flags = [
    '--no-commit-header',
    '--format=%x00%H %B',
    '--fixed-strings',
    '--regexp-ignore-case',
  ];
  const texts = (await walk(git, range, [...flags, ...words])).split('\0').slice(1);
  return texts.map((text) => ({
    id: text.slice(0, text.indexOf(' ')),
    targets: [...text.matchAll(/This reverts commit ([0-9a-f]{7,64})\b/g)].map(([, id = '']) => id),
  }));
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
