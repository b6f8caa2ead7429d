// What the store has to say about a conflicted file, in this order:
//
//   1. this branch's resolution for this path (after it, under --apply, that of the sheet's branch);
//   2. other branches' resolutions for this path, with those that name no branch;
//   3. resolutions of the same hunks in another path.
//
// The first level that has anything decides, even if its resolutions disagree or no longer fit.
import { contentOf } from '../../git/file-content.ts';
import type { Repository } from '../../git/repository.ts';
import { isFile } from '../../git/tree-object.ts';
import { type ConflictFile, isSameResolution } from '../../model/conflict.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import { allEnded } from '../../problem.ts';
import type { StoredResolution } from '../../store/resolution-codec.ts';
import type { Resolutions } from '../../store/resolutions.ts';
import {
  type ConflictText,
  drawnTextOf,
  inputsOf,
  modeLeft,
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
  private readonly texts = new Map<string, Promise<ConflictText[]>>();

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
    const all = await this.deciding(file);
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

  /** Every resolution of these hunks, however they were drawn, forgotten or not. */
  async related(file: ConflictFile): Promise<StoredResolution[]> {
    const { store } = this;
    if (store.isEmpty) return [];
    const [inputs, hunks] = [inputsOf(file), (await this.textsOf(file)).map((text) => text.hunks)];
    const found = new Set([...(await store.withInputs(inputs)), ...(await store.withHunks(hunks))]);
    return [...found].filter(
      (source) =>
        source.inputs === inputs || drawingsOf(source).some((each) => hunks.includes(each.hunks)),
    );
  }

  /** Those of them that can decide. Most conflicts are just as they were, and need no drawing. */
  async deciding(file: ConflictFile): Promise<StoredResolution[]> {
    const exact = await this.store.withInputs(inputsOf(file));
    const isOwn = exact.some((each) => !each.forgotten && each.branch === this.resolving.branch);
    return isOwn ? exact : this.related(file);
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
    const { result } = source;
    if (!result || !isFile(result.mode)) return undefined;
    const mode = modeOfReplay(source.mergedMode, result.mode, modeLeft(file));
    for (const text of mode ? await this.textsOf(file) : []) {
      for (const { image } of drawingsOf(source).filter(({ hunks }) => hunks === text.hunks)) {
        const content = await replayOn(repo, text.image, {
          image: await repo.objects.read(image, 'blob'),
          result: await contentOf(repo, result),
        });
        if (content && mode) return { mode, id: await repo.objects.write('blob', content) };
      }
    }
    return undefined;
  }

  /** Each way of drawing the conflict. The first gives a resolution its name. */
  textsOf(file: ConflictFile): Promise<ConflictText[]> {
    const { repo } = this;
    const key = `${inputsOf(file)} ${file.drawn?.id ?? ''}`;
    const draw = async (): Promise<ConflictText[]> => {
      const [first, ...others] = await allEnded([
        textOf(repo, file),
        drawnTextOf(repo, file),
        textOf(repo, file, true),
      ]);
      const texts = [first ?? [], ...others.map((text) => text ?? [])].flat();
      return texts.filter(
        (text, index) =>
          texts.findIndex(
            ({ image, hunks }) => hunks === text.hunks && image.equals(text.image),
          ) === index,
      );
    };
    const texts = this.texts.get(key) ?? draw();
    if (this.texts.size >= 16) this.texts.clear();
    this.texts.set(key, texts);
    return texts;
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

/** A mode that was chosen at the stop stays. Undefined if the modes conflict now, and did not then. */
function modeOfReplay(
  then: string | undefined,
  chosen: string,
  now: string | undefined,
): string | undefined {
  if (now === 'conflict') return then === undefined || then === now ? chosen : undefined;
  return then === undefined || then === 'conflict' || then === chosen ? now : chosen;
}

/** The conflicted texts that it has, if any. */
export function drawingsOf({
  hunks,
  image,
  drawn,
}: StoredResolution): { hunks: string; image: Oid }[] {
  return [image ? { hunks, image } : [], drawn ?? []].flat();
}

/** Whether it was recorded for this path. One with a branch's name in it is known by its inputs. */
export function isAbout({ path, inputs }: StoredResolution, file: ConflictFile): boolean {
  return path === file.path || inputs === inputsOf(file);
}

export function fits(match: Match): match is FittingMatch {
  return match.resolution !== undefined;
}
