// Reading refs, and moving them all at once or not at all.
import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { joinNul, toText } from '../bytes.ts';
import type { Oid, RefUpdate } from '../model/objects.ts';
import { shortRef } from '../model/topic.ts';
import { fatal } from '../problem.ts';
import { remembered } from '../remembered.ts';
import { lines } from '../wording.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';

export function branchRef(name: string): string {
  return `refs/heads/${name}`;
}

const previewOf = remembered<Repository['objects'], Map<string, RefUpdate>>(() => new Map());

/** Makes `readRef` and `listRefs` answer as if these updates had been made, until `endPreview`. */
export function previewUpdates(repo: Repository, updates: readonly RefUpdate[]): void {
  for (const update of updates) previewOf(repo.objects).set(update.ref, update);
}

export function endPreview(repo: Repository): void {
  previewOf(repo.objects).clear();
}

export async function readRef(repo: Repository, ref: string): Promise<Oid | null> {
  const previewed = previewOf(repo.objects).get(ref);
  if (previewed) return previewed.to;
  // Where no such ref exists, git takes a name like this for the output of `git describe`.
  if (/^refs\/.*-g[0-9a-f]{4,}$/i.test(ref)) {
    return (await forEachRef(repo.git, [ref])).get(ref) ?? null;
  }
  return (await repo.objects.info(ref))?.id ?? null;
}

// One command asks for these again and again, so each set is listed once and follows our own moves.
const listedTogether = [
  ['refs/int/', 'refs/insns/', 'refs/reintegrate/', 'refs/replace/'],
  ['refs/heads/', 'refs/remotes/'],
];
const listings = new WeakMap<Repository['objects'], Map<string[], Promise<Map<string, Oid>>>>();

/** Full names and ids, sorted by name, without symbolic refs. Each folder ends in a slash. */
export async function listRefs(repo: Repository, ...folders: string[]): Promise<Map<string, Oid>> {
  return new Map([...(await listingWith(repo, folders))].filter(([ref]) => isIn(ref, folders)));
}

/** For asking about many refs of ours, none of which has to be as of this instant. */
export async function isListed(repo: Repository, ref: string): Promise<boolean> {
  return (await listingWith(repo, [ref])).has(ref);
}

async function listingWith(
  repo: Repository,
  folders: readonly string[],
): Promise<Map<string, Oid>> {
  const [refs, preview] = [await storedListing(repo, folders), previewOf(repo.objects)];
  return preview.size > 0 ? withUpdates(refs, folders, [...preview.values()]) : refs;
}

function storedListing(repo: Repository, folders: readonly string[]): Promise<Map<string, Oid>> {
  const set = listedTogether.find((among) => folders.every((folder) => isIn(folder, among)));
  if (!set) return forEachRef(repo.git, folders);
  const known = listings.get(repo.objects) ?? new Map<string[], Promise<Map<string, Oid>>>();
  const listing = known.get(set) ?? forEachRef(repo.git, set);
  listings.set(repo.objects, known.set(set, listing));
  return listing;
}

function isIn(ref: string, folders: readonly string[]): boolean {
  return folders.some((folder) => ref.startsWith(folder));
}

/** For when refs may have moved by other means than `updateRefs`. */
export function forgetListedRefs(repo: Repository): void {
  listings.delete(repo.objects);
}

async function forEachRef(git: Git, prefixes: readonly string[]): Promise<Map<string, Oid>> {
  const listed = await git.text([
    'for-each-ref',
    '--format=%(refname) %(objectname) %(symref)',
    ...prefixes,
  ]);
  const rows = lines(listed).map((line) => line.split(' ') as [string, Oid, string]);
  return new Map(rows.filter((row) => row[2] === '').map(([ref, id]) => [ref, id]));
}

/** Fails, changing nothing, unless every ref is where its update expects it. */
export async function updateRefs(
  repo: Repository,
  updates: readonly RefUpdate[],
  reason: string,
): Promise<void> {
  const none = '0'.repeat(repo.idLength);
  const fields = updates
    .filter(({ from, to }) => from !== to)
    .flatMap(({ ref, from, to }) => [`update ${ref}`, to ?? none, from ?? none]);
  if (fields.length === 0) return;
  const known = listings.get(repo.objects);
  forgetListedRefs(repo);
  // With start and commit, git drops a transaction whose input was cut short.
  await repo.git.uninterruptible.run(
    ['update-ref', '--create-reflog', '-m', reason, '--stdin', '-z'],
    { input: joinNul(['start', ...fields, 'commit']) },
  );
  const updated = new Map<string[], Promise<Map<string, Oid>>>();
  for (const [set, listing] of known ?? []) {
    // One that has failed is asked for again by whoever needs it.
    const refs = await listing.catch(() => undefined);
    if (refs) updated.set(set, Promise.resolve(withUpdates(refs, set, updates)));
  }
  listings.set(repo.objects, updated);
}

function withUpdates(
  refs: ReadonlyMap<string, Oid>,
  folders: readonly string[],
  updates: readonly RefUpdate[],
): Map<string, Oid> {
  const changed = new Map(refs);
  for (const { ref, to } of updates.filter((update) =>
    folders.some((folder) => update.ref.startsWith(folder)),
  )) {
    if (to) changed.set(ref, to);
    else changed.delete(ref);
  }
  return new Map([...changed].sort(([one], [other]) => (one < other ? -1 : 1)));
}

export async function setOrigHead(git: Git, id: Oid): Promise<void> {
  await git.run(['update-ref', '--no-deref', 'ORIG_HEAD', id]);
}

export async function moveDetachedHead(
  git: Git,
  { from, to }: Record<'from' | 'to', Oid>,
  reason: string,
): Promise<void> {
  await git.uninterruptible.run(['update-ref', '--no-deref', '-m', reason, 'HEAD', to, from]);
}

/** The branch that HEAD names, or null when it is detached. */
export async function currentBranch(repo: Repository): Promise<string | null> {
  const plain = readPlainHead(repo);
  if (plain !== undefined) return plain;
  const { git } = repo;
  const ref = await git.line(['symbolic-ref', '--quiet', 'HEAD'], { expect: [1] });
  return ref.startsWith('refs/heads/') ? shortRef(ref) : null;
}

/** Every command asks, and a process costs more than the rest of some. Undefined where only git can tell. */
function readPlainHead({ config, gitDir, commonDir }: Repository): string | null | undefined {
  const textOf = (path: string): string | undefined =>
    lstatSync(path, { throwIfNoEntry: false })?.isFile() ? toText(readFileSync(path)) : undefined;
  try {
    const head =
      config.get('extensions.refstorage') === undefined ? textOf(join(gitDir, 'HEAD')) : undefined;
    if (/^[0-9a-f]{40,64}\n$/.test(head ?? '')) return null;
    const [, name = ''] = /^ref: refs\/heads\/(.*)\n$/.exec(head ?? '') ?? [];
    const isPlain =
      isBranchName(name) &&
      name.isWellFormed() &&
      !textOf(join(commonDir, branchRef(name)))?.startsWith('ref:');
    return isPlain ? name : undefined;
  } catch {
    return undefined;
  }
}

/** The rules of git-check-ref-format(1), for branches. */
export function isBranchName(name: string): boolean {
  // eslint-disable-next-line no-control-regex
  const bad = /[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\/|(^|\/)\.|\.lock($|\/)|^[-/]|[./]$|^(@|HEAD|)$/;
  return !bad.test(name);
}

export function requireBranchName(name: string): string {
  if (isBranchName(name)) return name;
  throw fatal(
    `'${name}' is not a valid branch name`,
    "see 'git help check-ref-format' for the rules",
  );
}
