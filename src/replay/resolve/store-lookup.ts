// What the store has to say about a conflicted file, in this order:
//
//   1. this branch's resolution for this path (after it, under --apply, that of the sheet's branch);
//   2. other branches' resolutions for this path, with those that name no branch;
//   3. resolutions of the same hunks in another path.
//
// The first level that has anything decides, even if its resolutions disagree or no longer fit.
import type { Repository } from '../../git/repository.ts';
import { isFile } from '../../git/tree-object.ts';
import { type ConflictFile, isSameResolution } from '../../model/conflict.ts';
import type { Resolution } from '../../model/objects.ts';
import type { StoredResolution } from '../../store/resolution-codec.ts';
import type { Resolutions } from '../../store/resolutions.ts';
import {
  type ConflictText,
  contentOf,
  inputsOf,
  mergedMode,
  replayOn,
  textOf,
} from './conflict-identity.ts';

/** Whose resolutions come first, and who is resolving. */
export type ResolvingBranch = Readonly<{ branch: string; sheet: string }>;

export interface Match {
  source: StoredResolution;
  /** What it gives for the file as it is now; undefined if the text around the hunks has changed too much. */
  resolution: Resolution | undefined;
}

export type FittingMatch = Match & { resolution: Resolution };

export interface Choice {
  matches: FittingMatch[];
  /** Undefined if no level has anything. */
  level: 'this branch' | 'other branches' | 'other paths' | undefined;
  /** What was forgotten or corrected for this file, and so must not come back from elsewhere. */
  refused: Resolution[];
}

export class StoreLookup {
  private readonly texts = new Map<string, Promise<ConflictText | undefined>>();

  readonly resolving: ResolvingBranch;

  constructor(
    private readonly repo: Repository,
    readonly store: Resolutions,
    { branch, sheet }: ResolvingBranch,
  ) {
    this.resolving = { branch, sheet };
  }

  async choose(file: ConflictFile): Promise<Choice> {
    const { branch, sheet } = this.resolving;
    const all = await this.related(file);
    const here = all.filter((each) => isAbout(each, file));
    const own = await this.matchesOf(
      file,
      here.filter((each) => !each.forgotten && each.branch === branch),
    );
    if (own.some(fits)) return { matches: own.filter(fits), level: 'this branch', refused: [] };

    const refusals = await this.refusalsAmong(file, here);
    const refused = refusals.map(({ resolution }) => resolution);
    if (own.length > 0) return { matches: [], level: 'this branch', refused };
    // What was forgotten for no branch in particular has no say over a branch's own resolution.
    const isRefused = ({ source, resolution }: Match): boolean =>
      refusals.some(
        (each) =>
          isSameResolution(each.resolution, resolution) && (each.source.branch ?? !source.branch),
      );
    const levels = [
      ['this branch', here.filter((each) => each.branch === sheet)],
      ['other branches', here],
      // Whoever took a resolution back wants to be asked, not to be given that of another file.
      [
        'other paths',
        refusals.some(({ source }) => source.branch)
          ? []
          : all.filter((each) => !here.includes(each)),
      ],
    ] as const;
    for (const [level, sources] of levels) {
      const matches = (
        await this.matchesOf(
          file,
          sources.filter((each) => !each.forgotten),
        )
      ).filter((match) => !isRefused(match));
      if (matches.length > 0) return { matches: matches.filter(fits), level, refused };
    }
    // This clone's rerere may still have what was forgotten in another, on whichever branch.
    const former = await Promise.all(
      all.filter((each) => each.forgotten).map((source) => this.resolutionOf(file, source)),
    );
    return {
      matches: [],
      level: undefined,
      refused: former.filter((resolution) => resolution !== undefined),
    };
  }

  /** Every resolution of these hunks, forgotten or not. */
  async related(file: ConflictFile): Promise<StoredResolution[]> {
    const { store } = this;
    if (store.isEmpty) return [];
    const [exact] = await store.withInputs(inputsOf(file));
    const hunks = exact?.hunks ?? (await this.textOf(file))?.hunks;
    return hunks === undefined ? [] : store.withHunks(hunks);
  }

  /** Where a branch has resolved these very versions, its resolutions of others do not count. */
  async matchesOf(file: ConflictFile, sources: readonly StoredResolution[]): Promise<Match[]> {
    const inputs = inputsOf(file);
    const decided = sources.filter((each) => each.inputs === inputs);
    const matches: Match[] = [];
    for (const source of sources) {
      const isOutranked =
        !decided.includes(source) && decided.some(({ branch }) => branch === source.branch);
      if (!isOutranked) matches.push({ source, resolution: await this.resolutionOf(file, source) });
    }
    return matches;
  }

  async resolutionOf(
    file: ConflictFile,
    source: StoredResolution,
  ): Promise<Resolution | undefined> {
    const { repo } = this;
    if (source.inputs === inputsOf(file)) return source.result;
    const [text, mode] = [await this.textOf(file), mergedMode(file)];
    if (!text || mode === undefined || !source.image || !isFile(source.result?.mode)) {
      return undefined;
    }
    const content = await replayOn(repo, text.image, {
      image: await repo.objects.read(source.image, 'blob'),
      result: await contentOf(repo, source.result),
    });
    return content && { mode, id: await repo.objects.write('blob', content) };
  }

  textOf(file: ConflictFile): Promise<ConflictText | undefined> {
    const inputs = inputsOf(file);
    const text = this.texts.get(inputs) ?? textOf(this.repo, file);
    if (this.texts.size >= 16) this.texts.clear();
    this.texts.set(inputs, text);
    return text;
  }

  private async refusalsAmong(
    file: ConflictFile,
    here: readonly StoredResolution[],
  ): Promise<FittingMatch[]> {
    const { branch, sheet } = this.resolving;
    const refusals: FittingMatch[] = [];
    for (const source of here.filter(
      (each) => each.forgotten && [branch, sheet, undefined].includes(each.branch),
    )) {
      // What was forgotten in one form may stand in another, such as without its fixup.
      const stands = here.some(
        (other) =>
          !other.forgotten &&
          other.branch === source.branch &&
          other.inputs === source.inputs &&
          isSameResolution(other.result, source.result),
      );
      const resolution = stands ? undefined : await this.resolutionOf(file, source);
      if (resolution !== undefined) refusals.push({ source, resolution });
    }
    return refusals;
  }
}

/** Whether it was recorded for this path. One with a branch's name in it is known by its inputs. */
export function isAbout({ path, inputs }: StoredResolution, file: ConflictFile): boolean {
  return path === file.path || inputs === inputsOf(file);
}

export function fits(match: Match): match is FittingMatch {
  return match.resolution !== undefined;
}
