// What the sources replied at the last --fetch: one commit, whose parents are the commits that it
// names. A build's record has the replies that it used, and so brings them to other clones.
import * as v from 'valibot';
import { digest } from '../digest.ts';
import { readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { resolveCommit } from '../git/rev-parse.ts';
import { writeFileTree } from '../git/tree-object.ts';
import { writeRecordCommit } from '../git/var.ts';
import type { Oid, RefUpdate } from '../model/objects.ts';
import { keyOfWant, type Reply, type ReplyItem, type Want } from '../model/source.ts';
import { lastBuild } from './builds.ts';
import { moveRefs } from './own-refs.ts';
import { RepliesSchema } from './reply-schema.ts';
import { formatVersion, parseStored, readStoredFile } from './versioned-json.ts';

export const repliesRef = 'refs/reintegrate/sources';
const repliesFile = 'sources.json';
const FileSchema = v.object({ version: v.literal(formatVersion), replies: RepliesSchema });

export class Replies {
  private constructor(
    private readonly repo: Repository,
    private readonly commit: Oid | null,
    /** By the key of the want. */
    readonly all: Map<string, Reply>,
  ) {}

  /** This clone's, and those of these branches' last builds where they are newer. */
  static async open(repo: Repository, branches: readonly string[]): Promise<Replies> {
    const commit = await readRef(repo, repliesRef);
    const all = new Map(commit ? Object.entries(await readReplies(repo, commit)) : []);
    for (const branch of branches) {
      for (const [key, reply] of Object.entries((await lastBuild(repo, branch))?.replies ?? {})) {
        if (reply.time > (all.get(key)?.time ?? -1)) all.set(key, reply);
      }
    }
    return new Replies(repo, commit, all);
  }

  /** A request that only a query has brought is known too, as it must be once it has a line of its own. */
  to(want: Want): Reply | undefined {
    const own = this.all.get(keyOfWant(want));
    if (want.kind !== 'request') return own;
    const listed = [...this.all.values()].flatMap((reply) => {
      const item =
        reply.source === digest(want.source) &&
        reply.items.find(({ request }) => request?.number === want.number);
      return item ? { ...reply, items: [item] } : [];
    });
    return [...(own ? [own] : []), ...listed].sort((one, other) => other.time - one.time)[0];
  }

  set(want: Want, items: readonly ReplyItem[], local?: Oid): void {
    // No other clone's wrong clock may outrank what has just been fetched.
    const time = Math.max(Date.now(), (this.to(want)?.time ?? 0) + 1);
    this.all.set(keyOfWant(want), { source: digest(want.source), time, items, local });
  }

  outdate(want: Want): void {
    const last = this.to(want);
    if (last) this.all.set(keyOfWant(want), { ...last, isOutdated: true });
  }

  /** Keeps only the replies to these wants. `others` are made in the same transaction. */
  async save(wants: readonly Want[], others: readonly RefUpdate[]): Promise<void> {
    const { repo } = this;
    const replies = this.pick(wants);
    const ids = Object.values(replies).flatMap(({ items }) =>
      items.flatMap(({ commit }) => commit ?? []),
    );
    const found = await Promise.all(ids.map((id) => resolveCommit(repo, id)));
    const to = await writeRecordCommit(repo, {
      tree: await writeFileTree(
        repo,
        repliesFile,
        `${JSON.stringify({ version: formatVersion, replies }, null, 1)}\n`,
      ),
      parents: found.filter((id) => id !== undefined),
      message: 'What the sources replied\n',
    });
    await moveRefs(
      repo,
      [{ ref: repliesRef, from: this.commit, to }, ...others],
      'reintegrate: fetch',
    );
  }

  pick(wants: readonly Want[]): Record<string, Reply> {
    return Object.fromEntries(
      wants.flatMap((want) => {
        const reply = this.to(want);
        return reply ? [[keyOfWant(want), reply]] : [];
      }),
    );
  }
}

async function readReplies(repo: Repository, commit: Oid): Promise<Record<string, Reply>> {
  return parseStored(
    FileSchema,
    await readStoredFile(repo, commit, repliesFile),
    `the list of fetched topics in ${repliesRef}`,
    `run 'git update-ref -d ${repliesRef}', and --fetch again`,
  ).replies;
}
