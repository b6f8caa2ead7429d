// The topics that come from a source, as the last --fetch found them. Nothing here uses the network.
import { type Context, silenced } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { isBranchName, readRef } from '../../git/refs.ts';
import { withoutLogin } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import type { Oid } from '../../model/objects.ts';
import { isReviewRef, isSameSource, keyOfWant, nameOfWant, type Want } from '../../model/source.ts';
import { atCommit, isPinned, type Line, topicOf } from '../../model/step.ts';
import { age } from '../../model/time.ts';
import { splitRev, type Topic, topicId } from '../../model/topic.ts';
import { Fatal, type Location, unlessBadInput } from '../../problem.ts';
import { takesText } from '../../sheet/lexer.ts';
import { firstArgument, type Sheet, sheetLine } from '../../sheet/syntax.ts';
import type { Replies } from '../../store/replies.ts';
import { baseWantIn } from '../instructions/base.ts';
import { isTopicLine, readTopicLine } from '../instructions/topic-line.ts';
import { Landings } from '../landing/landed.ts';
import { loadSheet } from './read-sheet.ts';

export interface PlacedWant {
  want: Want;
  at: Location;
  /** The commit that the line is pinned at. */
  pin?: string;
}

/** What the sheet, with those that it includes, needs from sources. */
export async function wantsOf(context: Context, root: Sheet): Promise<PlacedWant[]> {
  const sheets = new Map([[root.name, root]]);
  const wants: PlacedWant[] = [];
  for (const { name, entries } of sheets.values()) {
    for (const entry of entries) {
      const other = firstArgument(entry);
      if (entry.keyword === 'include' && !sheets.has(other)) {
        // A sheet that cannot be read is reported by whatever uses it.
        await unlessBadInput(async () =>
          sheets.set(other, await loadSheet(silenced(context), other)),
        );
      }
      const line = isTopicLine(entry) ? readTopicLine(entry) : undefined;
      const want =
        line?.want ??
        (entry.keyword === 'base' ? baseWantIn(entry) : undefined) ??
        (takesText(entry.keyword) ? undefined : reviewWant(other));
      if (want) wants.push({ want, at: sheetLine(name, entry.line), pin: line?.options.at });
    }
  }
  return wants;
}

/** A rev such as `refs/pull/7/head` is looked for on the remote too. */
export function reviewWant(rev: string): Want | undefined {
  const { name } = splitRev(rev);
  return isReviewRef(name) && isBranchName(name)
    ? { kind: 'ref', source: '', ref: name }
    : undefined;
}

export async function topicsFor(
  { repo, listener }: Context,
  replies: Replies,
  want: Want,
  at: Location,
): Promise<Topic[]> {
  const reply = replies.to(want);
  const name = nameOfWant(want);
  if (reply?.isOutdated) {
    listener.warn({
      message: `the last fetch of '${name}' failed, so it is as it was ${age(reply.time / 1000)}`,
      at,
    });
  }
  const unknown = {
    commit: null,
    request: want.kind === 'request' ? { number: want.number } : undefined,
  };
  return Promise.all(
    (reply?.items ?? [unknown]).map(async ({ commit, request }): Promise<Topic> => {
      const rev = name.replace('*', String(request?.number ?? '*'));
      const found = commit && (await resolveCommit(repo, commit));
      // Another clone's record may name a commit that this one lacks.
      const isFetched = reply !== undefined && found !== undefined;
      const from = {
        source: want.source,
        key: keyOfWant(want),
        ref: want.kind === 'ref' ? want.ref : undefined,
        request,
        isFetched,
      };
      return { id: topicId(rev), rev, localRev: rev, commit: found ?? null, from };
    }),
  );
}

/** `topic` is what this clone has under such a name. That counts if the remote lacks it, or if it has changed since the fetch. */
export async function withReviewRef(
  context: Context,
  replies: Replies,
  topic: Topic,
  want: Want,
  at: Location,
): Promise<Topic> {
  const { repo } = context;
  const { name, suffix } = splitRev(topic.rev);
  const [fetched] = await topicsFor(context, replies, want, at);
  const local = await readRef(repo, name);
  if (local && !(fetched?.commit && local === replies.to(want)?.local)) {
    return { ...topic, from: fetched?.commit ? fetched.from : undefined };
  }
  const commit = fetched?.commit && (await resolveCommit(repo, fetched.commit + suffix));
  return { ...topic, commit: commit ?? null, tag: undefined, from: fetched?.from };
}

/** A request that was changed as it was merged is not found in the base by its lines, but the forge names the commit. */
export async function withMergedRequests(
  repo: Repository,
  lines: readonly Line[],
  base: () => Promise<Oid | null | undefined>,
): Promise<Line[]> {
  const known: Line[] = [];
  for (const line of lines) {
    const { from, commit } = topicOf(line) ?? {};
    const merge =
      !isPinned(line) &&
      from?.request?.mergeCommit &&
      (await resolveCommit(repo, from.request.mergeCommit));
    const home = merge && (await base());
    const isIn = home && (await isAncestor(repo.git, merge, home));
    const landing = isIn && commit ? await new Landings(repo, home).of(commit) : undefined;
    known.push(isIn && !landing?.by && !landing?.reverts.length ? atCommit(line, merge) : line);
  }
  return known;
}

/** A topic is known by its name, so two sources must not give the same one. */
export function refuseNamesakes(
  topics: readonly { topic: Topic; sheet: string; line: number }[],
): void {
  const sources = new Map<string, string>();
  for (const {
    topic: { id, from },
    sheet,
    line,
  } of topics) {
    if (!from) continue;
    const first = sources.get(id) ?? from.source;
    sources.set(id, first);
    if (isSameSource(first, from.source)) continue;
    throw new Fatal({
      message: `two sources would give a topic the name '${id}'`,
      at: sheetLine(sheet, line),
      details: [first, from.source].map(withoutLogin),
      hints: [
        "add one of them with 'git remote add <name> <url>', and write that name in its line with --edit",
      ],
    });
  }
}
