// A resolution as a patch from its conflict to its result, which is what `git show --remerge-diff` shows.
import { toBytes, toText } from '../../bytes.ts';
import { readablePatch } from '../../git/diff-tree.ts';
import { contentOf } from '../../git/file-content.ts';
import type { Repository } from '../../git/repository.ts';
import { editTree, isSafePath, modes } from '../../git/tree-object.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import { canonicalMarkers } from '../../replay/resolve/conflict-identity.ts';
import { drawingsOf } from '../../replay/resolve/store-lookup.ts';
import { type StoredResolution, topicOfResolution } from '../../store/resolution-codec.ts';
import { parseHunks } from '../../text/hunks.ts';

/** Those of its fixups follow. */
export async function patchOfResolution(
  repo: Repository,
  source: StoredResolution,
): Promise<string> {
  const path = isSafePath(source.path) ? source.path : 'file';
  const treeWith = (entry: Resolution): Promise<Oid> =>
    editTree(repo, undefined, new Map([[path, entry]]));
  const own = {
    before: await treeWith(await conflictedFile(repo, source)),
    after: await treeWith(source.result),
  };
  const patches = [own, ...(source.fixups ?? [])].map(({ before, after }) =>
    readablePatch(repo.git, before, after),
  );
  return (await Promise.all(patches)).join('');
}

/** The file as git left it. */
async function conflictedFile(repo: Repository, source: StoredResolution): Promise<Resolution> {
  const { sides = {}, against = [] } = source;
  const { image } = drawingsOf(source).at(-1) ?? {};
  if (!image) return sides.ours ?? sides.theirs ?? null;
  const { parts, hunks } = parseHunks(
    toText(await repo.objects.read(image, 'blob')),
    canonicalMarkers.size,
  );
  const [ours = '', theirs = ''] = await Promise.all(
    [sides.ours, sides.theirs].map(async (side) => toText(await contentOf(repo, side))),
  );
  const labels = source.sides
    ? [against.join(', ') || 'ours', topicOfResolution(source) ?? 'theirs']
    : [];
  const [top = '', bottom = ''] = labels.map((label) => ` ${label}`);
  const marked = parts.map((part, place) => {
    const hunk = hunks.get(place);
    if (!hunk) return part;
    // The store has the two sides of each hunk in sorted order.
    const fit = (one: string, other: string): number =>
      Number(ours.includes(one) && !theirs.includes(one)) +
      Number(theirs.includes(other) && !ours.includes(other));
    const isSwapped = fit(hunk.theirs, hunk.ours) > fit(hunk.ours, hunk.theirs);
    const [first, second] = isSwapped ? [hunk.theirs, hunk.ours] : [hunk.ours, hunk.theirs];
    return `<<<<<<<${top}\n${first}=======\n${second}>>>>>>>${bottom}\n`;
  });
  const mode = (sides.ours ?? source.result)?.mode ?? modes.file;
  return { mode, id: await repo.objects.write('blob', toBytes(marked.join(''))) };
}
