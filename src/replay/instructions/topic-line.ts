import { isBranchName } from '../../git/refs.ts';
import { type MergeOptions, parseMergeOptions } from '../../model/merge-options.ts';
import { isUrl, nameOfQuery, type SourceQuery, type TopicSource } from '../../model/source.ts';
import { type Topic, topicId } from '../../model/topic.ts';
import { makeEntry } from '../../sheet/print.ts';
import {
  badEntry,
  type Entry,
  firstArgument,
  locate,
  type Sheet,
  valuesOf,
  type Word,
} from '../../sheet/syntax.ts';
import { didYouMean } from '../../wording.ts';

// The three ways in which a line asks for merges: `merge`, `pull` and `pr`.
export interface TopicLine {
  /** The name of its topic, or a pattern for those of its topics. */
  rev: string;
  /** `except` has names, also where the line has numbers. */
  options: MergeOptions;
  /** What --fetch must get for it. */
  query?: SourceQuery;
}

const valued = ['from', 'label', 'not-label', 'author', 'target'];
const switches = ['drafts', 'approved', 'checks-pass'];

export function isTopicLine({ keyword }: Pick<Entry, 'keyword'>): boolean {
  return ['merge', 'pull', 'pr'].includes(keyword);
}

/** Throws if the entry can never work. */
export function readTopicLine(entry: Entry): TopicLine {
  const optionsFrom = (words: readonly Word[]): MergeOptions =>
    parseMergeOptions(
      words.map(({ value }) => value),
      (index) => locate('', entry, words[index]),
    );
  if (entry.keyword === 'merge') {
    return { rev: firstArgument(entry), options: optionsFrom(entry.args.slice(1)) };
  }

  const { query, rest } = entry.keyword === 'pull' ? readPull(entry) : readPr(entry);
  const [rev, options] = [nameOfQuery(query), optionsFrom(rest)];
  const bad = options.except.find((word) => !numberIn(word));
  if (bad !== undefined) {
    throw badEntry(
      entry,
      undefined,
      `bad value '${bad}' for '--except'`,
      "give a request's number",
    );
  }
  return {
    rev,
    query,
    options: {
      ...options,
      except: options.except.map((word) => rev.replace('*', String(numberIn(word)))),
    },
  };
}

/** Of an entry that has been checked. */
export function mergeOptionsIn(entry: Entry): MergeOptions {
  return readTopicLine(entry).options;
}

/** What the entry names: its topic, or else its first argument. */
export function revIn(entry: Entry): string {
  return isTopicLine(entry) ? readTopicLine(entry).rev : firstArgument(entry);
}

/** The identity of the topic that a merging line, or a `pick`, names. */
export function topicIdIn(entry: Entry): string {
  return topicId(revIn(entry), valuesOf(entry).slice(1));
}

/** A line for this one topic, wherever it comes from. */
export function topicEntry(
  { rev, from }: Pick<Topic, 'rev'> & { from?: Pick<TopicSource, 'source' | 'ref' | 'request'> },
  options: readonly string[],
  note = '',
): Entry {
  if (from?.request) {
    return makeEntry(
      'pr',
      [String(from.request.number), ...(from.source ? [`--from=${from.source}`] : []), ...options],
      note,
    );
  }
  return from?.source && from.ref
    ? makeEntry('pull', [from.source, from.ref, ...options], note)
    : makeEntry('merge', [rev, ...options], note);
}

export function pinsIn({ entries }: Sheet): string[] {
  return entries.flatMap((entry) => (isTopicLine(entry) && mergeOptionsIn(entry).at) || []);
}

/** A ref of a source, as `pull` and `base --from` name it. */
export function readSourceRef(entry: Entry, source: Word, ref: Word): SourceQuery {
  if (ref.value !== 'HEAD' && !isBranchName(ref.value)) {
    throw badEntry(
      entry,
      ref,
      `'${ref.value}' cannot be the name of a ref`,
      'name a branch, a tag or a full ref; --at=<id> pins a commit',
    );
  }
  return { kind: 'ref', source: checkedSource(entry, source), ref: ref.value };
}

/** Takes out `--name=value` and `--name value`, for these names. A switch has the value ''. */
export function takeOptions(
  entry: Entry,
  words: readonly Word[],
): { taken: (name: string) => Word[]; rest: Word[] } {
  const [found, rest]: [[string, Word][], Word[]] = [[], []];
  for (let at = 0, word; (word = words[at]); at++) {
    const [, name = '', attached] = /^--([a-z-]+)(?:=(.*))?$/s.exec(word.value) ?? [];
    const isValue =
      /^(-[smX]|--(message|strategy.*))$/.test(rest.at(-1)?.value ?? '') &&
      rest.at(-1) === words[at - 1];
    if (!isValue && valued.includes(name)) {
      const value = attached ?? words[++at]?.value;
      if (!value) {
        throw badEntry(entry, word, `'--${name}' needs a value`, `write it as --${name}=<value>`);
      }
      found.push([name, { ...word, value }]);
    } else if (!isValue && switches.includes(name) && attached === undefined) {
      found.push([name, word]);
    } else rest.push(word);
  }
  return { taken: (name) => found.flatMap(([key, word]) => (key === name ? word : [])), rest };
}

function readPull(entry: Entry): { query: SourceQuery; rest: Word[] } {
  const [source, ref, ...rest] = entry.args as [Word, Word, ...Word[]];
  return { query: readSourceRef(entry, source, ref), rest };
}

function readPr(entry: Entry): { query: SourceQuery; rest: Word[] } {
  const isQuery = firstArgument(entry).startsWith('-');
  const { taken, rest } = takeOptions(entry, entry.args.slice(isQuery ? 0 : 1));
  const typo = rest.find(({ value }) => /^--(lab|not-l|auth|targ|draf|appr|check|fro)/.test(value));
  if (typo) {
    const known = [...valued, ...switches].map((name) => `--${name}`);
    throw badEntry(
      entry,
      typo,
      `unknown option '${typo.value}'`,
      ...didYouMean(typo.value.replace(/=.*/s, ''), known),
      `'pr' takes ${known.join(', ')} and the options of 'merge'`,
    );
  }
  const from = taken('from').at(-1);
  const source = from ? checkedSource(entry, from) : '';
  const [filter] = [...valued.slice(1), ...switches].flatMap(taken);
  if (isQuery && filter) {
    const values = (name: string): string[] =>
      taken(name)
        .map(({ value }) => value)
        .sort();
    const filters = {
      labels: values('label'),
      notLabels: values('not-label'),
      authors: values('author'),
      targets: values('target'),
      drafts: taken('drafts').length > 0,
      approved: taken('approved').length > 0,
      checksPass: taken('checks-pass').length > 0,
    };
    return { query: { kind: 'query', source, filters }, rest };
  }
  const number = numberIn(firstArgument(entry));
  if (number && !filter) return { query: { kind: 'request', source, number }, rest };
  throw badEntry(
    entry,
    filter,
    "'pr' takes either a number or filters",
    "write 'pr 7', or for example 'pr --label=ready'",
  );
}

function checkedSource(entry: Entry, word: Word): string {
  if (/^(?!-)\P{Cc}+$/u.test(word.value) && (isUrl(word.value) || isBranchName(word.value))) {
    return word.value;
  }
  throw badEntry(
    entry,
    word,
    `'${word.value}' cannot be a remote or a URL`,
    "a path starts with '/' or './'",
  );
}

function numberIn(word: string): number | undefined {
  return /^#?[1-9]\d{0,9}$/.test(word) ? Number(word.replace('#', '')) : undefined;
}
