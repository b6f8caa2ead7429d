// --generate --append-only: a sheet for a `next` that exists already. It has a line for each topic that
// is cooking, and not for each merge.

import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { isBranchName } from '../../git/refs.ts';
import { requireBranchTip } from '../../git/remote.ts';
import { noteIn } from '../../model/merge-message.ts';
import { isPattern } from '../../model/pattern.ts';
import { type FoundTopic, splitRev } from '../../model/topic.ts';
import { type PastMerge, readCooking } from '../../replay/landing/cooking.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { lookUpTopic } from '../../replay/plan/find-rev.ts';
import { parkEntry } from '../../sheet/edit.ts';
import { makeEntry } from '../../sheet/print.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { count } from '../../wording.ts';
import { chooseBase } from '../revs/default-base.ts';
import { plainEntry, readMessage, sheetOf } from './generate.ts';
import { TopicNames } from './topic-names.ts';

/** The versions of one topic that went in on top of each other. */
interface Series {
  readonly first: PastMerge;
  last: PastMerge;
}

export async function adoptAppendOnly(
  context: Context,
  name: string,
  given: string | undefined,
): Promise<Sheet> {
  const { repo, listener, settings } = context;
  const tip = await requireBranchTip(repo, name, settings.remote);
  const base = await chooseBase(context, name, given);
  const { line, merges, readOwn } = await readCooking(context, name, tip, [base.commit]);
  const own = await readOwn();
  const cooking = await stillCooking(context, base, merges);
  const names = await TopicNames.load(repo, {
    branch: name,
    base: base.commit,
    prefix: settings.prefix,
  });

  const entries = [makeEntry('merge', [base.rev])];
  const pinned: string[] = [];
  for (const commit of line.toReversed()) {
    if (own.includes(commit)) entries.push(await plainEntry(repo, commit));
    for (const { last } of cooking.filter(({ first }) => first.commit === commit)) {
      const words = await wordsFor(context, names, last);
      const note = noteIn(await readMessage(repo, last.commit.id));
      // The line of a reverted topic waits for the version that mends it.
      const free = words.filter((word) => !word.startsWith('--at='));
      entries.push(
        last.isReverted
          ? parkEntry(makeEntry('merge', free, note))
          : makeEntry('merge', words, note),
      );
      if (!last.isReverted && words[1]?.startsWith('--at=')) pinned.push(words[0] ?? '');
    }
  }
  if (pinned.length > 0) {
    listener.note({
      message: `${count(pinned.length, 'topic is', 'topics are')} pinned, since '${name}' has another version than the branch, or that is gone`,
      details: pinned,
      hints: ['to take a later version, graduate the topic again, or unpin it'],
    });
  }
  return sheetOf(name, entries);
}

/** Oldest first. A topic whose merges were all reverted is there with its last one. */
async function stillCooking(
  context: Context,
  base: FoundTopic,
  merges: readonly PastMerge[],
): Promise<Series[]> {
  const inBase = new Holdings(
    context,
    base.commit,
    merges.map(({ topic }) => topic),
  );
  const all: Series[] = [];
  for (const merge of merges.toReversed().filter(({ topic }) => topic.id !== base.id)) {
    const { id, commit } = merge.topic;
    const earlier = all.findLast(({ last }) => last.topic.id === id);
    const goesOn =
      earlier && (await isAncestor(context.repo.git, earlier.last.topic.commit, commit));
    if (earlier?.last.isReverted) all.splice(all.indexOf(earlier), 1);
    else if (earlier && merge.isReverted) continue;
    if (goesOn && !earlier.last.isReverted) earlier.last = merge;
    else all.push({ first: merge, last: merge });
  }
  const cooking: Series[] = [];
  for (const series of all) if (!(await inBase.hasLanded(series.last.topic))) cooking.push(series);
  return cooking;
}

/** The branch must not gain what has only been tried elsewhere, so a topic that has moved on is pinned. */
async function wordsFor(
  { repo, settings }: Context,
  names: TopicNames,
  { commit, topic }: PastMerge,
): Promise<string[]> {
  const isNamed = topic.id !== topic.commit && isBranchName(topic.id) && !isPattern(topic.id);
  const here = isNamed ? (await lookUpTopic(repo, topic.id, settings)).commit : null;
  const found = here ? undefined : await names.revFor(topic.commit, commit.subject);
  const rev = found === undefined ? (isNamed ? topic.id : undefined) : splitRev(found).name;
  if (rev === undefined) {
    return [topic.commit, ...(commit.subject.trim() ? ['-m', commit.subject] : [])];
  }
  return here === topic.commit || found === rev ? [rev] : [rev, `--at=${topic.commit}`];
}
