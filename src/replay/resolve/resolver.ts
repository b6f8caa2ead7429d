// Decides which recorded resolution settles a conflicted file. The store comes before rerere's cache,
// unless the user has changed the cache's entry since we last saw it. Where the resolutions that count
// disagree, nobody wins.
import { Conversions } from '../../git/conversions.ts';
import { contentOf } from '../../git/file-content.ts';
import type { Repository } from '../../git/repository.ts';
import { isFile } from '../../git/tree-object.ts';
import {
  type ConflictFile,
  distinctFixups,
  isSameResolution,
  type RecordedResolution,
} from '../../model/conflict.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import { idOfResolution } from '../../store/resolution-codec.ts';
import { Resolutions } from '../../store/resolutions.ts';
import { CachedResolutions } from './cached-resolutions.ts';
import { leavesMarkers } from './conflict-identity.ts';
import { newLinesIn } from './new-lines.ts';
import { Rules, type RuleSetting } from './rules.ts';
import {
  type Choice,
  type FittingMatch,
  isAbout,
  type ResolvingBranch,
  StoreLookup,
} from './store-lookup.ts';

export class Resolver {
  readonly conversions: Conversions;
  readonly rules: Rules;

  private constructor(
    readonly repo: Repository,
    readonly stored: StoreLookup,
    setting: RuleSetting,
  ) {
    this.conversions = new Conversions(repo);
    this.rules = new Rules(repo, this.conversions, setting);
  }

  static async open(
    repo: Repository,
    resolving: ResolvingBranch & Partial<RuleSetting>,
  ): Promise<Resolver> {
    const stored = new StoreLookup(repo, await Resolutions.open(repo), resolving);
    return new Resolver(repo, stored, { rules: [], commands: 'leave', fresh: false, ...resolving });
  }

  /** Fills in the file's `replay` or `rivals`. `tree` is the merged one. It changes nothing. */
  async settle(tree: Oid, unsettled: ConflictFile): Promise<ConflictFile> {
    const [choice, cached] = await Promise.all([
      this.stored.choose(unsettled),
      this.cached(tree, unsettled),
    ]);
    const file = {
      ...unsettled,
      cache: cached?.state,
      isFromOtherPath: choice.level === 'other paths' || undefined,
    };
    const ours = await this.replaysOf(tree, file, choice.matches);
    if (!cached) return decide(file, ours);
    const changed = cached.wasChanged && (await this.afterChange(file, cached, choice, ours));
    if (changed) return changed;

    // What we have seen in the cache is in the store too, where it may be another branch's.
    const theirs = await cached.replays(choice.level ? cached.unseen : cached.resolved);
    const usable = theirs.filter(
      ({ result }) => !choice.refused.some((resolution) => isSameResolution(resolution, result)),
    );
    // rerere knows no paths, but the very same text shows that its resolution was for this file.
    const isRival = choice.level === 'other paths' && cached.exactAmong(cached.unseen).length > 0;
    const rerere = theirs[0]?.result ?? undefined;
    return decide({ ...file, rerere }, ours.length === 0 || isRival ? [...ours, ...usable] : ours);
  }

  cached(tree: Oid, file: ConflictFile): Promise<CachedResolutions | undefined> {
    return CachedResolutions.open(this.repo, this.conversions, tree, file);
  }

  /** Whether the resolution has conflict markers, in the blob or in the file that a filter makes of it. */
  async hasMarkers(tree: Oid, file: ConflictFile, resolution: Resolution): Promise<boolean> {
    const { repo, conversions } = this;
    if (!resolution || !isFile(resolution.mode)) return false;
    if (await leavesMarkers(repo, file, await contentOf(repo, resolution))) return true;
    const site = { tree, path: file.path };
    const content =
      (await conversions.rulesAt(site)).filter && (await conversions.toFile(site, resolution));
    return content ? leavesMarkers(repo, file, content) : false;
  }

  close(): Promise<void> {
    return this.conversions.close();
  }

  /** Undefined if what the user did with plain git makes no difference to this file. */
  private async afterChange(
    file: ConflictFile,
    cached: CachedResolutions,
    { matches }: Choice,
    ours: readonly RecordedResolution[],
  ): Promise<ConflictFile | undefined> {
    if (await this.wasAnothersResolution(file, cached, ours)) {
      return decide({ ...file, cache: { ...cached.state, change: 'contested' } }, ours);
    }
    const theirs = await cached.replays(cached.unseen);
    const isNewest = matches.every(({ source }) => cached.wasSeenWith(source));
    const [first] = theirs;
    if (!first) {
      return cached.wasForgotten && isNewest
        ? { ...file, cache: { ...cached.state, change: 'forgotten' } }
        : undefined;
    }
    if (ours.length > 0 && distinct([...ours, ...theirs]).length === 1) return undefined;
    // With these hunks in several files, nothing says which of them the user meant.
    const paths = (await this.stored.related(file)).filter(
      (each) =>
        !each.forgotten && each.branch === this.stored.resolving.branch && !isAbout(each, file),
    );
    const isForThisFile = paths.length === 0 || cached.exactAmong(cached.unseen).length > 0;
    if (isNewest && isForThisFile) {
      const fixups = ours.flatMap(
        (replay) => (replay.branch === this.stored.resolving.branch && replay.fixups) || [],
      );
      const overruled = ours[0]?.result;
      return decide(
        { ...file, rerere: first.result ?? undefined, overruled },
        theirs.map((replay) => ({ ...replay, fixups })),
      );
    }
    return decide({ ...file, cache: { ...cached.state, change: 'contested' } }, [
      ...ours,
      ...theirs,
    ]);
  }

  /** Whether what the user changed was another branch's resolution, while this branch has one of its own. */
  private async wasAnothersResolution(
    file: ConflictFile,
    { taughtBy }: CachedResolutions,
    [own]: readonly RecordedResolution[],
  ): Promise<boolean> {
    const { stored } = this;
    if (!taughtBy || own?.branch !== stored.resolving.branch || own.branch === taughtBy) {
      return false;
    }
    const sources = (await stored.related(file)).filter(
      (each) => !each.forgotten && each.branch === taughtBy && isAbout(each, file),
    );
    return !(await stored.matchesOf(file, sources)).some(({ resolution }) =>
      isSameResolution(resolution, own.result),
    );
  }

  private async replaysOf(
    tree: Oid,
    file: ConflictFile,
    matches: readonly FittingMatch[],
  ): Promise<RecordedResolution[]> {
    const replays: RecordedResolution[] = [];
    for (const match of matches) {
      const result = await this.asAdded(tree, file, match);
      if (result === undefined) continue;
      // Two clones may have given one branch the same resolution, each with a fixup.
      const fixups = matches
        .filter(
          ({ source, resolution }) =>
            source.branch === match.source.branch && isSameResolution(resolution, match.resolution),
        )
        .flatMap(({ source }) =>
          // The same hunks in another file may come from quite other topics.
          (source.fixups ?? []).map((fixup) =>
            isAbout(source, file) ? fixup : { ...fixup, needs: fixup.needs ?? { id: fixup.topic } },
          ),
        );
      const origin = await this.stored.store.originOf(match.source);
      replays.push({
        source: 'store',
        result,
        id: idOfResolution(match.source),
        newLines: (await newLinesIn(this.repo, result, file)).length,
        ...origin,
        fixups: distinctFixups(fixups),
      });
    }
    return replays;
  }

  /** The blob that `git add` would make of the resolution here, which may be under other attributes. */
  private async asAdded(
    tree: Oid,
    file: ConflictFile,
    { source, resolution }: FittingMatch,
  ): Promise<Resolution | undefined> {
    const { repo, conversions } = this;
    if (!resolution || !isFile(resolution.mode)) return resolution;
    if (await leavesMarkers(repo, file, await contentOf(repo, resolution))) return undefined;
    const site = { tree, path: file.path };
    const rules = await conversions.rulesAt(site);
    const isOldAndHere = source.conversion === undefined && isAbout(source, file);
    if (source.conversion === rules.digest || (isOldAndHere && !rules.filter)) return resolution;
    const content = await conversions.toFile(site, resolution);
    // An LFS object may be out of reach, and its pointer is still the resolution.
    if (!content) return isOldAndHere ? resolution : undefined;
    if (await leavesMarkers(repo, file, content)) return undefined;
    const id = await conversions.toBlob(site, content, file.ours);
    return id === undefined ? undefined : { ...resolution, id };
  }
}

export async function withResolver<T>(
  repo: Repository,
  resolving: ResolvingBranch,
  task: (resolver: Resolver) => Promise<T>,
): Promise<T> {
  const resolver = await Resolver.open(repo, resolving);
  try {
    return await task(resolver);
  } finally {
    await resolver.close();
  }
}

function decide(file: ConflictFile, replays: readonly RecordedResolution[]): ConflictFile {
  const rivals = distinct(replays);
  return rivals.length > 1 ? { ...file, rivals } : { ...file, replay: rivals[0] };
}

/** A resolution includes its fixups. One that names no branch, such as rerere's, says nothing about them. */
function distinct(replays: readonly RecordedResolution[]): RecordedResolution[] {
  const changes = ({ fixups = [] }: RecordedResolution): string =>
    fixups
      .map(({ before, after }) => before + after)
      .sort()
      .join();
  const kept: RecordedResolution[] = [];
  for (const replay of replays.toSorted(
    (one, other) => Number(!one.branch) - Number(!other.branch),
  )) {
    const isKnown = kept.some(
      (other) =>
        isSameResolution(other.result, replay.result) &&
        (!replay.branch || changes(other) === changes(replay)),
    );
    if (!isKnown) kept.push(replay);
  }
  return kept;
}
