// For a conflict that no resolution settles: what the resolutions of similar ones would make of it.
import { posix } from 'node:path';
import { contentOf } from '../../git/file-content.ts';
import { mergeFile } from '../../git/merge-file.ts';
import type { Repository } from '../../git/repository.ts';
import { isFile, modes } from '../../git/tree-object.ts';
import { type Conflict, type ConflictFile, isOpen, type Suggested } from '../../model/conflict.ts';
import { type StoredResolution, topicOfResolution } from '../../store/resolution-codec.ts';
import { carryOver } from '../../text/carry-over.ts';
import type { Resolved } from '../../text/resolved.ts';
import { parseHunks } from '../../text/hunks.ts';
import { canonicalMarkers, leavesMarkers, mergedMode, versionsOf } from './conflict-identity.ts';
import type { Resolver } from './resolver.ts';
import { drawingsOf } from './store-lookup.ts';

const maxSources = 20;

/** `step` is the identity of the step that leads the group. */
export async function withSuggestions(
  resolver: Resolver,
  conflict: Conflict,
  step: string,
): Promise<Conflict> {
  const files: ConflictFile[] = [];
  for (const file of conflict.files) {
    const isForUser = isOpen(file) && !file.rivals && !file.awaits && !file.patch;
    const sources = isForUser && file.drawn ? await sourcesFor(resolver, file, step) : [];
    files.push(
      sources.length > 0 ? { ...file, suggested: await suggest(resolver, file, sources) } : file,
    );
  }
  return { ...conflict, files };
}

/** Each of its conflicted texts with its result. The one that the merge itself drew comes first. */
export async function resolvedTexts(
  repo: Repository,
  source: StoredResolution,
): Promise<Resolved[]> {
  if (!isFile(source.result?.mode)) return [];
  const result = (await contentOf(repo, source.result)).toString('latin1');
  return Promise.all(
    drawingsOf(source)
      .reverse()
      .map(async ({ image }) => {
        const text = (await repo.objects.read(image, 'blob')).toString('latin1');
        return { conflict: parseHunks(text, canonicalMarkers.size), result };
      }),
  );
}

/** The likeliest first. */
async function sourcesFor(
  { stored }: Resolver,
  file: ConflictFile,
  step: string,
): Promise<StoredResolution[]> {
  // The file may have been moved, or renamed.
  const near = (await stored.store.all()).filter(
    (each) =>
      !each.forgotten &&
      each.image &&
      (posix.basename(each.path) === posix.basename(file.path) || each.step === step),
  );
  // Whoever took a resolution back does not want to see it again.
  if (near.length === 0 || file.cache?.change || (await stored.choose(file)).refused.length > 0) {
    return [];
  }
  const rank = (each: StoredResolution): number =>
    4 * Number(each.path === file.path) +
    2 * Number(each.step === step) +
    Number(each.branch === stored.resolving.branch);
  return near
    .sort((one, other) => rank(other) - rank(one) || (other.time ?? 0) - (one.time ?? 0))
    .slice(0, maxSources);
}

async function suggest(
  { repo, stored }: Resolver,
  file: ConflictFile,
  sources: readonly StoredResolution[],
): Promise<Suggested | undefined> {
  const { id = '', markerSize: size = 0 } = file.drawn ?? {};
  const drawings = [
    () => repo.objects.read(id, 'blob'),
    // Under another merge.conflictStyle, the hunks are not those that are stored.
    async () =>
      (await mergeFile(repo, await versionsOf(repo, file), { style: 'merge', size }))?.content,
  ];
  for (const draw of drawings) {
    let now = parseHunks((await draw())?.toString('latin1') ?? '', size);
    const [all, from] = [now.hunks.size, new Set<StoredResolution>()];
    for (const source of sources) {
      for (const then of now.hunks.size > 0 ? await resolvedTexts(repo, source) : []) {
        if (from.has(source)) break;
        const next = parseHunks(carryOver(then, now), size);
        if (next.hunks.size < now.hunks.size) from.add(source);
        if (from.has(source)) now = next;
      }
    }
    const content = Buffer.from(now.parts.join(''), 'latin1');
    const left = now.hunks.size;
    if (from.size === 0 || (left === 0 && (await leavesMarkers(repo, file, content)))) continue;
    const origins = [...from].map(async (source) => ({
      ...(await stored.store.originOf(source)),
      topic: topicOfResolution(source),
    }));
    return {
      result: {
        mode: mergedMode(file) ?? modes.file,
        id: await repo.objects.write('blob', content),
      },
      filled: all - left,
      left,
      from: await Promise.all(origins),
    };
  }
  return undefined;
}
