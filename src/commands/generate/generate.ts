// --generate: a sheet from a branch's first-parent history. No commit is dropped.
import { withWindows1252 } from '../../bytes.ts';
import type { Context } from '../../context.ts';
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { mergeBase } from '../../git/merge-base.ts';
import { requireBranchTip } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { firstParents, listCommits } from '../../git/rev-list.ts';
import { marksLanded } from '../../model/landing.ts';
import { noteIn } from '../../model/merge-message.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { makeEntry } from '../../sheet/print.ts';
import type { Entry, Sheet } from '../../sheet/syntax.ts';
import { chooseBase } from '../revs/default-base.ts';
import { TopicNames } from './topic-names.ts';

export async function generateSheet(
  context: Context,
  name: string,
  given: string | undefined,
): Promise<Sheet> {
  const { repo } = context;
  const { prefix, remote } = context.settings;
  const tip = await requireBranchTip(repo, name, remote);
  const base = await chooseBase(context, name, given);
  const commits = await listCommits(repo.git, { from: [tip], not: [base.commit] });
  const history = firstParents(commits, tip);
  const names = await TopicNames.load(repo, { branch: name, base: base.commit, prefix });
  const hasRoots = commits.some((commit) => commit.parents.length === 0);
  const entries = [makeEntry('base', [base.rev])];
  for (const commit of history.filter((each) => !marksLanded(each))) {
    entries.push(
      ...(commit.parents.length > 1
        ? await mergeEntries(repo, commit, names, hasRoots)
        : [await plainEntry(repo, commit)]),
    );
  }
  return sheetOf(name, entries);
}

export function sheetOf(name: string, entries: Entry[]): Sheet {
  const last = entries.at(-1);
  if (last) last.body = last.body.replace(/\n\n$/, '\n');
  return { name, preamble: '', entries };
}

export async function plainEntry(
  repo: Repository,
  { id, parents: [parent], tree }: CommitSummary,
): Promise<Entry> {
  if (parent === undefined || tree !== (await treeOf(repo, parent))) return makeEntry('pick', [id]);
  return makeEntry('commit', [], (await readMessage(repo, id)).trim());
}

async function mergeEntries(
  repo: Repository,
  commit: CommitSummary,
  names: TopicNames,
  hasRoots: boolean,
): Promise<Entry[]> {
  const [first = '', ...topics] = commit.parents;
  const note = noteIn(await readMessage(repo, commit.id));
  const entries: Entry[] = [];
  for (const topic of topics) {
    const name = await names.revFor(topic, commit.subject);
    const words =
      name === undefined
        ? [topic, ...(commit.subject.trim() ? ['-m', commit.subject] : [])]
        : [name];
    if (hasRoots && !(await mergeBase(repo.git, first, topic))) {
      words.push('--allow-unrelated-histories');
    }
    entries.push(makeEntry('merge', words, entries.length === 0 ? note : ''));
  }
  return entries;
}

export async function readMessage(repo: Repository, id: Oid): Promise<string> {
  return withWindows1252((await readCommit(repo, id)).message);
}
