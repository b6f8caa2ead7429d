// A partial clone gets each object that it lacks when git meets it, with a connection each time.
// These ask for many at once beforehand. They only save time: what they miss, git still gets or reports.
import { splitNul } from '../bytes.ts';
import type { Oid } from '../model/objects.ts';
import { lines } from '../wording.ts';
import { readCommit, treeOf } from './commit-object.ts';
import type { Repository } from './repository.ts';
import { entryAt, isFile, modes } from './tree-object.ts';

/** The remote that has promised what a partial clone lacks. */
export function promisorOf({ config }: Repository): string | undefined {
  const marked = config.matching(/^remote\..*\.promisor$/).find(([key]) => config.flag(key));
  return config.get('extensions.partialclone') ?? marked?.[0].replace(/^remote\.|\.promisor$/g, '');
}

/** The trees of what `git diff-tree --stdin` would compare for these lines, "<commit>" or "<commit> <parent>". */
export async function prefetchTrees(repo: Repository, spans: readonly string[]): Promise<void> {
  if (!promisorOf(repo)) return;
  const commits = new Set(spans.flatMap((span) => span.split(' ')));
  for (const id of spans.filter((span) => !span.includes(' '))) {
    for (const parent of (await readCommit(repo, id)).parents) commits.add(parent);
  }
  const trees: Oid[] = [];
  // A shallow clone may lack a parent, and even to look for it would fetch it.
  for (const id of repo.shallow ? await presentOf(repo, [...commits]) : commits) {
    trees.push(await treeOf(repo, id));
  }
  await prefetch(repo, trees);
}

/** Both sides of the files that they change, and the files that `onto` has in those places. */
export async function prefetchChanges(
  repo: Repository,
  spans: readonly string[],
  onto?: Oid,
): Promise<void> {
  if (!promisorOf(repo) || spans.length === 0) return;
  await prefetchTrees(repo, [...spans, ...(onto ? [onto] : [])]);
  const flags = ['--stdin', '-r', '-z', '--raw', '--root', '--no-renames', '--no-commit-id'];
  const fields = splitNul(
    await repo.git.text(['diff-tree', ...flags], { input: `${spans.join('\n')}\n` }),
  );
  const [blobs, paths] = [new Set<Oid>(), new Set<string>()];
  for (let at = 0; at < fields.length; at += 2) {
    const [before, after, oldId = '', id = ''] = fields[at]?.slice(1).split(' ') ?? [];
    if (hasBlob(before)) blobs.add(oldId);
    if (hasBlob(after)) blobs.add(id);
    paths.add(fields[at + 1] ?? '');
  }
  if (onto) {
    const tree = await treeOf(repo, onto);
    for (const path of paths) {
      const entry = await entryAt(repo, tree, path);
      if (entry && hasBlob(entry.mode)) blobs.add(entry.id);
    }
  }
  await prefetch(repo, [...blobs]);
}

/** Every file of these commits. */
export async function prefetchFiles(repo: Repository, commits: readonly Oid[]): Promise<void> {
  const trees = await Promise.all(commits.map((id) => treeOf(repo, id)));
  await prefetch(repo, trees);
  const listed = await repo.git.text(
    ['rev-list', '--objects', '--quiet', '--missing=print', '--stdin'],
    { input: trees.map((id) => `${id}\n`).join('') },
  );
  await prefetch(
    repo,
    lines(listed).map((line) => line.slice(1)),
  );
}

function hasBlob(mode: string | undefined): boolean {
  return isFile(mode) || mode === modes.symlink;
}

async function presentOf(repo: Repository, ids: readonly Oid[]): Promise<Set<Oid>> {
  const flags = ['--objects', '--no-object-names', '--no-walk', '--filter=tree:0'];
  const listed = await repo.git.text(
    ['rev-list', ...flags, '--missing=allow-any', '--ignore-missing', '--stdin'],
    { input: `${ids.join('\n')}\n` },
  );
  return new Set(lines(listed));
}

/** With the command that git itself uses. A tree comes with the trees in it. */
export async function prefetch(repo: Repository, ids: readonly Oid[]): Promise<void> {
  const remote = promisorOf(repo);
  if (!remote || ids.length === 0 || repo.git.place.env.GIT_NO_LAZY_FETCH) return;
  const present = await presentOf(repo, ids);
  const missing = [...new Set(ids)].filter((id) => !present.has(id));
  if (missing.length === 0) return;
  const flags = ['--no-tags', '--no-write-fetch-head', '--recurse-submodules=no'];
  await repo.git.run(['fetch', ...flags, '--filter=blob:none', '--stdin', '--', remote], {
    input: `${missing.join('\n')}\n`,
    config: ['fetch.negotiationAlgorithm=noop'],
    expect: 'any',
  });
}
