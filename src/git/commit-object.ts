// Commit objects: reading them, and writing them with no process per commit.
import { isAscii } from 'node:buffer';
import { toBytes, toText } from '../bytes.ts';
import type { Oid } from '../model/objects.ts';
import type { Repository } from './repository.ts';
import { showCommit } from './rev-list.ts';
import { readGrafts } from './rewrites.ts';

export interface Commit {
  tree: Oid;
  parents: Oid[];
  /** As stored: `Name <mail> 1700000000 +0100`. */
  author: string;
  committer: string;
  message: string;
  /** The names of further headers, such as `encoding` and `mergetag`. */
  extraHeaders: string[];
}

export type NewCommit = Omit<Commit, 'extraHeaders'>;

/** Who makes the commits that no person does. */
export const standIn = { name: 'git reintegrate', email: 'git-reintegrate@localhost' };

export function isByStandIn(commit: Commit | undefined): boolean {
  return commit?.committer.includes(`<${standIn.email}>`) ?? false;
}

/** Its parents are those that grafts give it, and its author and message are converted to UTF-8. */
export async function readCommit(repo: Repository, id: Oid): Promise<Commit> {
  const text = toText(await repo.objects.read(id, 'commit'));
  const end = text.includes('\n\n') ? text.indexOf('\n\n') : text.length;
  const headers = text.slice(0, end).split('\n');
  const values = (name: string): string[] =>
    headers
      .filter((line) => line.startsWith(`${name} `))
      .map((line) => line.slice(name.length + 1));
  const commit = {
    tree: values('tree')[0] ?? '',
    parents: values('parent'),
    author: values('author')[0] ?? '',
    committer: values('committer')[0] ?? '',
    message: text.slice(end + 2),
    extraHeaders: headers
      .map((line) => line.split(' ', 1)[0] ?? '')
      .filter((name) => !['', 'tree', 'parent', 'author', 'committer'].includes(name)),
  };
  const isEncoded = values('encoding').length > 0 && !isAscii(toBytes(text));
  if (!isEncoded && !readGrafts(repo).includes(id)) return commit;
  const shown = await showCommit(repo.git, id, '%P%n%an <%ae>%n%B');
  const [, parents = '', person = '', message = ''] =
    /^([^\n]*)\n([^\n]*)\n(.*)$/s.exec(shown) ?? [];
  const author = person + commit.author.slice(commit.author.lastIndexOf('>') + 1);
  return {
    ...commit,
    parents: parents.split(' ').filter(Boolean),
    ...(isEncoded && { author, message }),
  };
}

export async function treeOf(repo: Repository, id: Oid): Promise<Oid> {
  const start = 'tree '.length;
  return (await repo.objects.read(id, 'commit')).toString('latin1', start, start + repo.idLength);
}

/** The seconds in an author or committer line. */
export function timeOf(person: string): number {
  return Number(/(\d+) \S+$/.exec(person)?.[1] ?? 0);
}

export function writeCommit(repo: Repository, commit: NewCommit): Promise<Oid> {
  const headers = [
    `tree ${commit.tree}`,
    ...commit.parents.map((parent) => `parent ${parent}`),
    `author ${commit.author}`,
    `committer ${commit.committer}`,
  ];
  return repo.objects.write('commit', `${headers.join('\n')}\n\n${commit.message}`);
}

/** A commit that only carries a tree into a merge. The same input gives the same id. */
export function writeThrowaway(
  repo: Repository,
  tree: Oid,
  parents: Oid[],
  message = 'throw-away\n',
  by = `${standIn.name} <${standIn.email}>`,
): Promise<Oid> {
  const person = `${by} 1000000000 +0000`;
  return writeCommit(repo, { tree, parents, author: person, committer: person, message });
}

/** Tidies a message as `git commit --cleanup=whitespace` does. */
export function tidyMessage(message: string): string {
  const text = message
    .split('\n')
    .map((line) => line.trimEnd())
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .replace(/^\n+/, '')
    .trimEnd();
  return text === '' ? '' : `${text}\n`;
}

/** The name and address in an author's or committer's line. */
export function personIn(line: string): string {
  return line.replace(/>[^>]*$/, '>');
}
