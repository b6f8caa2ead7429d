// One `git push`, and what each URL made of it.
import type { Context } from '../context.ts';
import type { Oid } from '../model/objects.ts';
import { lines } from '../wording.ts';
import type { Repository } from './repository.ts';
import { type Exchange, exchange, inBatches } from './transport.ts';

export interface PushItem {
  ref: string;
  /** Null deletes the ref. */
  id: Oid | null;
  /** Overwrite the remote's ref only if it is this. With no lease, only a fast-forward is allowed. */
  lease?: Oid;
  /** Every local ref in this folder is pushed too, under its own name, so a pattern may stand for them. */
  folder?: string;
}

export interface Receipt {
  /** Without any login. */
  url: string;
  taken: string[];
  /** It had these already. */
  current: string[];
  /** By ref, in git's words, which it does not translate: `[rejected] (stale info)`. */
  refused: Map<string, string>;
}

export interface PushResult extends Omit<Exchange, 'stdout'> {
  /** A URL that was not reached has none. */
  receipts: Receipt[];
}

/** `url` picks one of the remote's URLs. */
export type Destination = Readonly<{ remote: string; url?: string }>;

export async function push(
  context: Context,
  to: Destination,
  items: readonly PushItem[],
  flags: readonly string[],
): Promise<PushResult> {
  const { repo } = context;
  const words = wordsFor(items);
  if (!pushesSubmodules(repo)) return runPush(context, to, flags, words);
  // A trial sends nothing, so it cannot send the submodules that it would then miss.
  if (flags.includes('--dry-run')) {
    return runPush(context, to, [...flags, '--recurse-submodules=no'], words);
  }
  // Git would ask each submodule for our refs too. Pushing to a URL, it leaves the choice to the submodule.
  const checked = await runPush(context, to, [...flags, '--recurse-submodules=check'], words);
  if (checked.isDone || checked.receipts.length > 0 || lacksAtomic(checked)) return checked;
  const url = to.url ?? (await pushUrls(repo, to.remote))[0];
  const inner = await runPush(
    context,
    { ...to, url },
    ['--recurse-submodules=only', '--no-verify'],
    words,
  );
  return inner.isDone
    ? runPush(context, to, [...flags, '--recurse-submodules=check'], words)
    : inner;
}

/** The name of the option is in git's message in every language. */
export function lacksAtomic({ isDone, said }: PushResult): boolean {
  return !isDone && said.some((line) => line.includes('--atomic') && !line.startsWith('remote:'));
}

export function fitsOnePush(items: readonly PushItem[]): boolean {
  return inBatches(withPatterns(items), (word) => [word]).length <= 1;
}

/** With no pattern, which would reach into the other batches. */
export function batchesOf(items: readonly PushItem[]): PushItem[][] {
  return inBatches(
    items.map((item) => ({ ...item, folder: undefined })),
    wordsOf,
  );
}

export async function pushUrls({ git }: Repository, remote: string): Promise<string[]> {
  return lines(await git.text(['remote', 'get-url', '--push', '--all', remote]));
}

export function hasSeveralUrls({ config }: Repository, remote: string): boolean {
  return ['url', 'pushurl'].some((key) => config.all(`remote.${remote}.${key}`).length > 1);
}

function wordsFor(items: readonly PushItem[]): string[] {
  return inBatches(items, wordsOf).length <= 1 ? items.flatMap(wordsOf) : withPatterns(items);
}

/** A refspec of its own comes before a pattern, so the refs that need force keep their leases. */
function withPatterns(items: readonly PushItem[]): string[] {
  const words = items.flatMap((item) => {
    const { folder, id, lease = id } = item;
    return folder && id && lease === id ? `${folder}*:${folder}*` : wordsOf(item);
  });
  return [...new Set(words)];
}

function wordsOf({ ref, id, lease }: PushItem): string[] {
  return [...(lease ? [`--force-with-lease=${ref}:${lease}`] : []), `${id ?? ''}:${ref}`];
}

function pushesSubmodules({ config }: Repository): boolean {
  const [key, value = ''] =
    config.everyMatching(/^(push\.recursesubmodules|submodule\.recurse)$/).at(-1) ?? [];
  return key === 'submodule.recurse'
    ? config.flag(key) === true
    : ['on-demand', 'only'].includes(value);
}

async function runPush(
  context: Context,
  { remote, url }: Destination,
  flags: readonly string[],
  words: readonly string[],
): Promise<PushResult> {
  const settingOf = (key: string): string | undefined =>
    url === undefined ? undefined : context.repo.config.get(`remote.${remote}.${key}`);
  const [program, proxy] = [settingOf('receivepack'), settingOf('proxy')];
  const args = [
    ...['push', '--porcelain', '--no-force-if-includes', ...flags],
    ...(program === undefined ? [] : [`--receive-pack=${program}`]),
    ...words.filter((word) => word.startsWith('--')),
    url ?? remote,
    ...words.filter((word) => !word.startsWith('--')),
  ];
  const config = [
    `remote.${remote}.mirror=false`,
    ...(proxy === undefined ? [] : [`http.proxy=${proxy}`]),
  ];
  const { stdout, ...result } = await exchange(context, (porcelain) => porcelain.raw(args), config);
  // A pre-push hook prints there too.
  const { receipts, others } = readPorcelain(stdout);
  if (result.isDone) for (const line of others) context.listener.relay(line);
  return { ...result, said: [...others, ...result.said], receipts };
}

function readPorcelain(text: string): { receipts: Receipt[]; others: string[] } {
  const [receipts, others]: [Receipt[], string[]] = [[], []];
  const rows = lines(text);
  const refLine = /^([ +\-*=!])\t[^:\t]*:(\S+)\t(.*)$/;
  for (const [index, row] of rows.entries()) {
    const [, flag, ref = '', summary = ''] = refLine.exec(row) ?? [];
    const receipt = receipts.at(-1);
    if (row.startsWith('To ') && refLine.test(rows[index + 1] ?? '')) {
      receipts.push({ url: row.slice('To '.length), taken: [], current: [], refused: new Map() });
    } else if (flag === '!') receipt?.refused.set(ref, summary);
    else if (flag) receipt?.[flag === '=' ? 'current' : 'taken'].push(ref);
    else if (row !== 'Done') others.push(row);
  }
  return { receipts, others };
}
