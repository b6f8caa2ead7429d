// What a rev in a sheet stands for. Every rule about the names of topics is in this file.
import { shortId } from '../wording.ts';
import type { Oid } from './objects.ts';
import type { TopicSource } from './source.ts';

export interface Topic {
  /** The same in every clone: `fix` for `fix`, `fix~2` and `refs/heads/fix`, under any prefix. */
  readonly id: string;
  /** As the sheet spells it, or would if its pattern were written out. */
  readonly rev: string;
  /** As this clone spells it, with the prefix. It is for git and for people, never for comparing. */
  readonly localRev: string;
  /** What messages call a commit that we made, in place of its id. */
  readonly title?: string;
  /** Null if it was not found. */
  readonly commit: Oid | null;
  /** The annotated tag that led there, if one did. */
  readonly tag?: Oid;
  /** A branch has this name too, and git does not take the name for that branch. */
  readonly shadowsBranch?: boolean;
  /** For a pinned topic: where its branch is now. */
  readonly unpinned?: Oid | null;
  /** Set if only --fetch knows where it is. */
  readonly from?: TopicSource;
}

export type FoundTopic = Topic & { readonly commit: Oid };

/** For a topic of which only the id is known, as from a log or a fixup. */
export function topicWithId<Commit extends Oid | null>(
  id: string,
  commit: Commit,
): Topic & { commit: Commit } {
  return { id, rev: id, localRev: id, commit };
}

/** For a step that no sheet names. */
export function madeTopic(commit: Oid, title: string): FoundTopic {
  return { ...topicWithId(commit, commit), id: topicId(commit), title };
}

/** `options` are those of a `merge` line, whose subject may name a topic that only an id reaches. */
export function topicId(rev: string, options: readonly string[] = []): string {
  return splitRev(shortRef(revLabel(rev, options))).name || rev;
}

/** A name for people. An id is cut short or, if the subject given with -m names a topic, replaced. */
export function revLabel(rev: string, options: readonly string[] = []): string {
  if (!/^[0-9a-f]{40,64}$/.test(rev)) return rev;
  return /^Merge .*?'(\S+)'/.exec(options[options.indexOf('-m') + 1] ?? '')?.[1] ?? shortId(rev);
}

/** Ids and full refs mean the same under any prefix. */
export function withPrefix(prefix: string, rev: string): string {
  return /^(refs\/|[0-9a-f]{40})/.test(rev) ? rev : prefix + rev;
}

export function withoutPrefix(prefix: string, localRev: string): string {
  return localRev.startsWith(prefix) ? localRev.slice(prefix.length) : localRev;
}

/** The prefix under which it was found. */
export function prefixOf({ rev, localRev }: Topic): string {
  return localRev.endsWith(rev) ? localRev.slice(0, -rev.length) : '';
}

/** `topic~2` as `topic` and `~2`. */
export function splitRev(rev: string): { name: string; suffix: string } {
  const at = rev.search(/[~^]|@\{/);
  return at < 0 ? { name: rev, suffix: '' } : { name: rev.slice(0, at), suffix: rev.slice(at) };
}

/** `refs/heads/a` as `a`, and likewise for tags and remote-tracking branches. */
export function shortRef(ref: string): string {
  return ref.replace(/^refs\/(heads|tags|remotes)\//, '');
}

/** The branch that a topic starts from, if it is one at all; other refs keep their full name. */
export function branchNameOf({ rev, from }: Pick<Topic, 'rev' | 'from'>): string {
  if (from) return '';
  return splitRev(rev).name.replace(/^refs\/heads\//, '');
}

/** Whether it means another commit after a checkout or a fetch, and in another clone. */
export function followsHead(rev: string): boolean {
  return /^((ORIG_|FETCH_|MERGE_)?HEAD|@|)$/.test(splitRev(rev).name) || rev.startsWith(':/');
}

/** Whether a name that the user typed, with or without the prefix, means this line of a sheet. */
export function isNamed(
  topic: Pick<Topic, 'id' | 'rev'> | string,
  typed: string,
  prefix: string,
): boolean {
  const { id, rev } = typeof topic === 'string' ? { id: topic, rev: topic } : topic;
  return [typed, withoutPrefix(prefix, shortRef(typed))].some((name) =>
    [id, shortRef(rev)].includes(shortRef(name)),
  );
}

/** Whether the name ends so, in whole words: `pr/2569` and `2569` end `up/pr/2569`, and `569` does not. */
export function endsInName(name: string, ending: string): boolean {
  return ending !== '' && name.endsWith(ending) && /[-/_.]/.test(name.at(-ending.length - 1) ?? '');
}

/** Whether a name from a merge's subject means this topic. Whoever merged may have had a prefix. */
export function isMentioned(
  { id, localRev }: Pick<Topic, 'id' | 'localRev'>,
  mention: string,
): boolean {
  const withoutRemote = (name: string): string => name.replace(/^[^/]+\//, '');
  const said = topicId(mention);
  return [id, topicId(localRev), withoutRemote(id)].includes(said) || withoutRemote(said) === id;
}
