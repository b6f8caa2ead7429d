// The documents of --status and --graph.
import type { PullRequest } from '../model/source.ts';
import {
  branchesWith,
  type BranchStatus,
  gateFailures,
  type Status,
  type StatusLine,
} from '../model/status.ts';
import { isMerge, isPinned, nameOf, topicOf } from '../model/step.ts';
import { isoTime } from '../model/time.ts';
import type { FamilyEntry, RequestEntry, StatusEntry, TopicEntry } from './document-types.ts';
import { baseEntry, commitEntry, stepEntry, stopEntry, titleOf } from './entries.ts';

export function statusEntry(status: Status): StatusEntry {
  const { branch, base, staleBecause, blockedBecause, lines, run } = status;
  const otherSteps = lines.flatMap(({ step, topic, details = [] }) =>
    topic
      ? []
      : {
          ...titleOf(step),
          commit: topicOf(step)?.commit,
          note: step.note,
          details: details.map((detail) => detail.trim()),
        },
  );
  return {
    branch,
    base: base ? baseEntry(base) : null,
    stale: staleBecause.length > 0,
    staleBecause,
    releasable: gateFailures(status).length === 0,
    blockedBecause,
    topics: lines.flatMap(topicEntry),
    otherSteps,
    stop: run && stopEntry(run),
    since: status.since && {
      commit: status.since.build?.tip ?? null,
      time: isoTime(status.since.build?.time),
      gone: status.since.gone.map(({ step, news, topic }) => ({
        name: nameOf(step),
        id: nameOf(step, 'id'),
        commit: topicOf(step)?.commit ?? null,
        news: news === 'graduated' || news === 'cooking' ? news : 'dropped',
        landedBy: topic?.landedBy,
      })),
    },
  };
}

function topicEntry({
  step,
  topic,
  setback,
  violation,
  remark,
  news,
}: StatusLine): TopicEntry | [] {
  if (!topic || !isMerge(step)) return [];
  const { state, author, time, landedBy, change } = topic;
  return {
    name: step.topic.localRev,
    id: step.topic.id,
    state,
    commit: step.topic.commit,
    note: step.note,
    remark: remark ?? '',
    buildsOn: topic.buildsOn ?? [],
    news: news === 'dropped' ? undefined : news,
    commits: topic.commits.map(({ id, subject, author }) => ({
      commit: id,
      subject,
      author,
      inBase: topic.inBase?.includes(id) ?? false,
      alsoIn: branchesWith(topic, id),
    })),
    author,
    time: isoTime(time),
    landedBy,
    change,
    alsoIn: (topic.alsoIn ?? []).map(({ branch, since, isReverted }) => ({
      branch,
      since: isoTime(since),
      ...(isReverted && { reverted: true }),
    })),
    reverted: topic.isReverted ?? false,
    pinned: isPinned(step),
    request: step.topic.from?.request && requestEntry(step.topic.from.request),
    pinnedBehind: topic.pinnedBehind,
    lastBuild: setback && stepEntry(step, setback),
    forbidden: violation && { rev: violation.rev, commits: violation.commits.map(commitEntry) },
  };
}

export function requestEntry({ number, title, author, state, url }: PullRequest): RequestEntry {
  return {
    number,
    title: title ?? null,
    author: author ?? null,
    state: state ?? null,
    url: url ?? null,
  };
}

export function familyEntry(family: readonly BranchStatus[]): FamilyEntry {
  const branches = family.map((status) => ({ ...statusEntry(status), needs: status.needs }));
  return {
    stale: branches.some(({ stale }) => stale),
    releasable: branches.every(({ releasable }) => releasable),
    branches,
  };
}
