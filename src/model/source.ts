// Topics that live in somebody else's repository: what a sheet asks of it, and what it had.
import { digest } from '../digest.ts';
import type { Oid } from './objects.ts';

/** A pull or merge request. Without a forge, only its number is known. */
export interface PullRequest {
  readonly number: number;
  readonly title?: string;
  readonly author?: string;
  readonly state?: 'open' | 'closed' | 'merged';
  readonly url?: string;
  /** The commit with which the forge merged it. */
  readonly mergeCommit?: Oid;
  /** The branch that it asks to be merged into, and a commit of that, if the forge names one. */
  readonly target?: string;
  readonly targetCommit?: Oid;
  /** Its project, if that is on the configured forge. */
  readonly project?: string;
}

export interface RequestFilters {
  readonly labels: readonly string[];
  readonly notLabels: readonly string[];
  readonly authors: readonly string[];
  readonly targets: readonly string[];
  readonly drafts: boolean;
  readonly approved: boolean;
  readonly checksPass: boolean;
}

/** `source` is a remote's name or a URL; it is empty for the remote that the run shares through. */
export type SourceQuery = Readonly<
  { source: string } & (
    | { kind: 'ref'; ref: string }
    | { kind: 'request'; number: number }
    | { kind: 'query'; filters: RequestFilters }
  )
>;

/** `commit` is null if the source has no such thing. */
export type SourceItem = Readonly<{ commit: Oid | null; request?: PullRequest }>;

/** A request that a line's other filters chose, but whose reviews or checks fall short. */
export type PassedOver = Readonly<{ request: PullRequest; why: string }>;

export interface SourceResult {
  /** A digest, since a URL may hold a login. */
  readonly source: string;
  /** In milliseconds. Of two results, the later counts. */
  readonly time: number;
  readonly items: readonly SourceItem[];
  readonly passedOver?: readonly PassedOver[];
  /** A later fetch has failed. */
  readonly isOutdated?: boolean;
  /** It is what a workspace's lock said, and not the source. */
  readonly isFromLock?: boolean;
  /** What a local ref of the same name held at the time. */
  readonly local?: Oid;
}

/** Where a topic comes from. */
export interface TopicSource {
  readonly source: string;
  /** That of the query which brought it. */
  readonly key: string;
  readonly ref?: string;
  readonly request?: PullRequest;
  /** Whether the source has ever been fetched. */
  readonly isFetched?: boolean;
}

export function keyOfQuery(query: SourceQuery): string {
  return digest(
    query.source,
    query.kind,
    query.kind === 'ref' ? query.ref : query.kind === 'request' ? query.number : query.filters,
  );
}

/** Stands for a remote among the keys of what could not be fetched. */
export function keyOfRemote(name: string): string {
  return `remote ${name}`;
}

/** The name of the topic; for a query, a pattern for the names of its topics. */
export function nameOfQuery(query: SourceQuery): string {
  const place =
    query.source &&
    `${isUrl(query.source) ? projectOf(query.source).split('/').slice(-2).join('/') : query.source}/`;
  if (query.kind !== 'ref') return `${place}pr/${query.kind === 'query' ? '*' : query.number}`;
  return place + query.ref.replace(/^refs\/(heads\/|tags\/)?/, '');
}

/** As opposed to what can only be a remote's name. */
export function isUrl(source: string): boolean {
  return /^[.~/]|[:\\]/.test(source);
}

/** The path in a URL, such as `owner/name`. */
export function projectOf(url: string): string {
  return url
    .replace(/^[a-z][\w+.-]*:\/\/[^/]*|^[^/]*:/i, '')
    .replace(/(\/?\.git)?\/*$/, '')
    .split(/[/\\]/)
    .map((part) => part.replace(/[^\p{L}\p{N}_.+-]|^\.+/gu, ''))
    .filter(Boolean)
    .join('/');
}

/** The refs under which forges keep requests, and which a clone does not fetch by itself. */
export function isReviewRef(name: string): boolean {
  return /^refs\/(pull|merge-requests|pull-requests|changes)\/[^*]+$/.test(name);
}

/** For example "#7 Accept CRLF, by ann". */
export function describeRequest({ number, title, author, state = 'open' }: PullRequest): string {
  return `#${number}${title ? ` ${title}` : ''}${author ? `, by ${author}` : ''}${state === 'open' ? '' : ` (${state})`}`;
}

/** Whether both are spellings of one repository, as over ssh and https. */
export function isSameSource(one: string, other: string): boolean {
  const placeOf = (source: string): string =>
    source.replace(/^([a-z][\w+.-]*:\/\/)?([^/]*@)?|(\.git)?\/*$/gi, '').replace(':', '/');
  return placeOf(one) === placeOf(other);
}

/** Whether filters chose the request, and not its number. */
export function isFromQuery(from: TopicSource | undefined): boolean {
  return (
    from?.request !== undefined &&
    from.key !== keyOfQuery({ kind: 'request', source: from.source, number: from.request.number })
  );
}
