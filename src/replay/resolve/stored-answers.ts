// What the store has to say about a conflicted file, in this order:
//
//   1. this branch's answer for this path (after it, under --apply, that of the sheet's branch);
//   2. other branches' answers for this path, with those of release 1.0, which name no branch;
//   3. answers to the same hunks in another path.
//
// The first level that has anything decides, even if its answers disagree or no longer fit.
import type { Repository } from '../../git/repository.ts';
import { isFile } from '../../git/tree-object.ts';
import { type Answer, type ConflictFile, isSameAnswer } from '../../model/conflict.ts';
import type { Resolution } from '../../store/resolution-codec.ts';
import type { Resolutions } from '../../store/resolutions.ts';
import {
  type ConflictText,
  contentOf,
  inputsOf,
  mergedMode,
  replayOn,
  textOf,
} from './conflict-identity.ts';

/** Whose answers come first, and who is answering. */
export type Answerer = Readonly<{ branch: string; sheet: string }>;

export interface Offer {
  source: Resolution;
  /** What it gives for the file as it is now; undefined if the text around the hunks has changed too much. */
  answer: Answer | undefined;
}

export type FittingOffer = Offer & { answer: Answer };

export interface Choice {
  offers: FittingOffer[];
  /** Undefined if no level has anything. */
  level: 'this branch' | 'other branches' | 'other paths' | undefined;
  /** What was forgotten or corrected for this file, and so must not come back from elsewhere. */
  refused: Answer[];
}

export class StoredAnswers {
  private readonly texts = new Map<string, Promise<ConflictText | undefined>>();

  readonly answerer: Answerer;

  constructor(
    private readonly repo: Repository,
    readonly store: Resolutions,
    { branch, sheet }: Answerer,
  ) {
    this.answerer = { branch, sheet };
  }

  async choose(file: ConflictFile): Promise<Choice> {
    const { branch, sheet } = this.answerer;
    const all = await this.related(file);
    const here = all.filter((each) => isAbout(each, file));
    const own = await this.offersOf(
      file,
      here.filter((each) => !each.forgotten && each.branch === branch),
    );
    if (own.some(fits)) return { offers: own.filter(fits), level: 'this branch', refused: [] };

    const refusals = await this.refusalsAmong(file, here);
    const refused = refusals.map(({ answer }) => answer);
    if (own.length > 0) return { offers: [], level: 'this branch', refused };
    // What was forgotten for no branch in particular has no say over a branch's own answer.
    const isRefused = ({ source, answer }: Offer): boolean =>
      refusals.some(
        (each) => isSameAnswer(each.answer, answer) && (each.source.branch ?? !source.branch),
      );
    const levels = [
      ['this branch', here.filter((each) => each.branch === sheet)],
      ['other branches', here],
      // Whoever took an answer back wants to be asked, not to be given that of another file.
      [
        'other paths',
        refusals.some(({ source }) => source.branch)
          ? []
          : all.filter((each) => !here.includes(each)),
      ],
    ] as const;
    for (const [level, sources] of levels) {
      const offers = (
        await this.offersOf(
          file,
          sources.filter((each) => !each.forgotten),
        )
      ).filter((offer) => !isRefused(offer));
      if (offers.length > 0) return { offers: offers.filter(fits), level, refused };
    }
    // This clone's rerere may still have what was forgotten in another, on whichever branch.
    const former = await Promise.all(
      all.filter((each) => each.forgotten).map((source) => this.answerOf(file, source)),
    );
    return {
      offers: [],
      level: undefined,
      refused: former.filter((answer) => answer !== undefined),
    };
  }

  /** Every resolution of these hunks, forgotten or not. */
  async related(file: ConflictFile): Promise<Resolution[]> {
    const { store } = this;
    if (store.isEmpty) return [];
    const [exact] = await store.withInputs(inputsOf(file));
    const hunks = exact?.hunks ?? (await this.textOf(file))?.hunks;
    return hunks === undefined ? [] : store.withHunks(hunks);
  }

  /** Where a branch has answered these very versions, its answers to others do not count. */
  async offersOf(file: ConflictFile, sources: readonly Resolution[]): Promise<Offer[]> {
    const inputs = inputsOf(file);
    const decided = sources.filter((each) => each.inputs === inputs);
    const offers: Offer[] = [];
    for (const source of sources) {
      const isOutranked =
        !decided.includes(source) && decided.some(({ branch }) => branch === source.branch);
      if (!isOutranked) offers.push({ source, answer: await this.answerOf(file, source) });
    }
    return offers;
  }

  async answerOf(file: ConflictFile, source: Resolution): Promise<Answer | undefined> {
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
    here: readonly Resolution[],
  ): Promise<FittingOffer[]> {
    const { branch, sheet } = this.answerer;
    const refusals: FittingOffer[] = [];
    for (const source of here.filter(
      (each) => each.forgotten && [branch, sheet, undefined].includes(each.branch),
    )) {
      // What was forgotten in one form may stand in another, such as without its fixup.
      const stands = here.some(
        (other) =>
          !other.forgotten &&
          other.branch === source.branch &&
          other.inputs === source.inputs &&
          isSameAnswer(other.result, source.result),
      );
      const answer = stands ? undefined : await this.answerOf(file, source);
      if (answer !== undefined) refusals.push({ source, answer });
    }
    return refusals;
  }
}

/** Whether it was recorded for this path. One with a branch's name in it is known by its inputs. */
export function isAbout({ path, inputs }: Resolution, file: ConflictFile): boolean {
  return path === file.path || inputs === inputsOf(file);
}

export function fits(offer: Offer): offer is FittingOffer {
  return offer.answer !== undefined;
}
