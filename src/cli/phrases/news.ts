// The report before a release, for the terminal, Markdown and the page alike. Nothing is escaped yet.
import type { CommitTitle } from '../../model/objects.ts';
import {
  branchesWith,
  type News,
  newsKinds,
  ownCommits,
  type Status,
  type StatusLine,
  type TopicStatus,
} from '../../model/status.ts';
import { isoTime } from '../../model/time.ts';
import { shortId } from '../../wording.ts';
import { requestText, topicFacts } from './phrases.ts';

export function sinceText({ since }: Status): string {
  const build = since?.build;
  if (!build) return 'since before its first build';
  return `since the build ${shortId(build.tip)} of ${isoTime(build.time)?.slice(0, 10) ?? ''}`;
}

/** The groups that have any topic. */
export function newsGroups({
  lines,
  since,
  home,
}: Status): { news: News; title: string; lines: StatusLine[] }[] {
  const all = [...lines, ...(since?.gone ?? [])];
  const titles: Record<News, string> = {
    new: 'New',
    updated: 'Updated',
    cooking: 'Cooking',
    stalled: 'Stalled',
    graduated: `Graduated to ${home?.localRev ?? 'the base'}`,
    dropped: 'Dropped',
  };
  return newsKinds
    .map((news) => ({ news, title: titles[news], lines: all.filter((line) => line.news === news) }))
    .filter((group) => group.lines.length > 0);
}

/** Where else the topic is, in a few words for each branch. */
export function placesOf({ topic }: StatusLine): string[] {
  if (!topic || topic.state === 'merged') return [];
  const whole = (topic.alsoIn ?? []).map(
    ({ branch, isReverted }) => `${isReverted ? 'reverted in' : 'in'} ${branch}`,
  );
  return [...whole, ...partsText(topic)];
}

function partsText(topic: TopicStatus): string[] {
  const own = ownCommits(topic);
  return (topic.partlyIn ?? [])
    .filter(({ commits }) => own.some(({ id }) => commits.includes(id)))
    .map(({ branch }) => `partly in ${branch}`);
}

export function builtOnText({ topic }: StatusLine): string[] {
  return topic?.buildsOn?.length ? [`built on ${topic.buildsOn.join(', ')}`] : [];
}

/** The topic's own commits, each with the other branches that have it. */
export function placedCommits({ topic }: StatusLine): { commit: CommitTitle; place: string }[] {
  return (topic ? ownCommits(topic) : []).map((commit) => {
    const branches = topic ? branchesWith(topic, commit.id) : [];
    return { commit, place: branches.length > 0 ? `(in ${branches.join(', ')})` : '' };
  });
}

/** Who, when and how much, and then what else there is to know. `alerts` need a person. */
export function newsFacts(
  { since }: Status,
  line: StatusLine,
): { about: string[]; alerts: string[] } {
  const { topic } = line;
  if (!topic || since?.gone.includes(line)) return { about: [goneText(line)], alerts: [] };
  const facts = topicFacts({ ...line, topic: { ...topic, size: topic.own?.size ?? topic.size } });
  if (topic.state === 'missing') return { about: [], alerts: ['branch not found', ...facts] };
  const [first = '', ...alerts] = facts;
  return {
    about: [[first, ...partsText(topic)].join('; '), ...requestText(line), ...builtOnText(line)],
    alerts,
  };
}

function goneText(line: StatusLine): string {
  const { topic } = line;
  if (topic?.landedBy) return `landed by ${topic.landedBy}, and no longer in the sheet`;
  const fate = topic?.isReverted
    ? 'reverted'
    : `removed or parked${topic?.state === 'up-to-date' ? ', but still in the branch' : ''}`;
  return [fate, ...placesOf(line)].join('; ');
}
