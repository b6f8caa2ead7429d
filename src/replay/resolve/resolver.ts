// Decides which recorded resolution settles a conflicted file, and records new ones.
//
// rerere's answer comes first, since the user may have corrected it with plain git; but not if the
// store knows that answer as forgotten. Two live answers in the store are a clash: nobody wins.
import { mergeFile } from '../../git/merge-file.ts';
import type { Repository } from '../../git/repository.ts';
import { isFile } from '../../git/tree-object.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { TreeEntry } from '../../model/objects.ts';
import { Resolutions, type Resolution } from '../../store/resolutions.ts';
import {
  canonicalMarkers,
  contentOf,
  entryKey,
  inputsOf,
  leavesMarkers,
  textOf,
  type ConflictText,
} from './conflict-identity.ts';

/** What a path becomes; null removes it. */
export type Answer = TreeEntry | null;

interface Answers {
  live: Answer[];
  forgotten: Answer[];
  /** The stored resolutions that gave the live ones. */
  sources: Resolution[];
}

export class Resolver {
  private readonly texts = new Map<string, Promise<ConflictText | undefined>>();

  private constructor(
    private readonly repo: Repository,
    private readonly store: Resolutions,
  ) {}

  static async open(repo: Repository): Promise<Resolver> {
    return new Resolver(repo, await Resolutions.open(repo));
  }

  /** Fills in the file's `replay` or `clash`. */
  async settle(file: ConflictFile): Promise<ConflictFile> {
    const { live, forgotten } = await this.answersFor(file);
    if (live.length > 1) return { ...file, clash: live };
    const candidates = [
      ...(file.rerere && !includes(forgotten, file.rerere)
        ? [{ source: 'rerere' as const, result: file.rerere }]
        : []),
      ...live.map((result) => ({ source: 'store' as const, result })),
    ];
    for (const replay of candidates) {
      if (await leavesMarkers(this.repo, file, replay.result)) continue;
      return {
        ...file,
        replay,
        overruled: live.find((answer) => entryKey(answer) !== entryKey(replay.result)),
      };
    }
    return file;
  }

  /**
   * Makes `result` the one answer to this conflict, and says whether that changed anything. If a
   * resolution of a similar conflict gives it already, a copy is stored only when `exactly` is set.
   */
  async keep(file: ConflictFile, result: Answer, exactly = false): Promise<boolean> {
    const { live } = await this.answersFor(file);
    const rivals = [...live, ...(file.rerere ? [file.rerere] : [])].filter(
      (answer) => entryKey(answer) !== entryKey(result),
    );
    let changed = false;
    for (const rival of rivals) changed = (await this.put(file, rival, true)) || changed;
    if (rivals.length === 0 && live.length === 1 && !exactly) return false;
    return (await this.put(file, result, false)) || changed;
  }

  /** Forgets every answer to this conflict, and says whether there was one. */
  async forget(file: ConflictFile): Promise<boolean> {
    let changed = file.rerere !== undefined && (await this.put(file, file.rerere, true));
    // Below an exact resolution there may be one of a similar conflict.
    for (let found; (found = await this.answersFor(file)).sources.length > 0; changed = true) {
      for (const source of found.sources) await this.store.put({ ...source, forgotten: true });
    }
    return changed;
  }

  save(): Promise<void> {
    return this.store.save();
  }

  private async answersFor(file: ConflictFile): Promise<Answers> {
    const exact = await this.store.withInputs(inputsOf(file));
    const decided = exact.some((resolution) => !resolution.forgotten);
    const replayed = [
      ...exact.map((source) => ({ source, answer: source.result })),
      ...(decided ? [] : await this.replaySimilar(file)),
    ];
    const forgotten = replayed.filter(({ source }) => source.forgotten).map(({ answer }) => answer);
    const living = replayed.filter(
      ({ source, answer }) => !source.forgotten && !includes(forgotten, answer),
    );
    // The same hunk may rightly be resolved in another way in another file.
    const samePath = living.filter(({ source }) => source.path === file.path);
    const chosen = samePath.length > 0 ? samePath : living;
    const live = [...new Map(chosen.map(({ answer }) => [entryKey(answer), answer])).values()];
    return { live, forgotten, sources: chosen.map(({ source }) => source) };
  }

  /** As rerere does it: what changed around the hunks since then is merged into the old result. */
  private async replaySimilar(
    file: ConflictFile,
  ): Promise<{ source: Resolution; answer: Answer }[]> {
    const { repo } = this;
    const text = this.store.isEmpty ? undefined : await this.textOf(file);
    const mode = file.ours?.mode === file.base?.mode ? file.theirs?.mode : file.ours?.mode;
    if (!text || mode === undefined) return [];
    const replayed = [];
    for (const source of await this.store.withHunks(text.hunks)) {
      if (source.inputs === inputsOf(file) || !source.image || !isFile(source.result?.mode)) {
        continue;
      }
      const versions = {
        base: await repo.objects.read(source.image, 'blob'),
        ours: text.image,
        theirs: await contentOf(repo, source.result),
      };
      const merged = await mergeFile(repo, versions, canonicalMarkers);
      if (merged?.clean) {
        replayed.push({
          source,
          answer: { mode, id: await repo.objects.write('blob', merged.content) },
        });
      }
    }
    return replayed;
  }

  private async put(file: ConflictFile, result: Answer, forgotten: boolean): Promise<boolean> {
    const inputs = inputsOf(file);
    const known = (await this.store.withInputs(inputs)).find(
      (resolution) => entryKey(resolution.result) === entryKey(result),
    );
    if (known) return this.store.put({ ...known, forgotten });
    const text = await this.textOf(file);
    const image = text && (await this.repo.objects.write('blob', text.image));
    return this.store.put({
      inputs,
      hunks: text?.hunks ?? inputs,
      image,
      path: file.path,
      result,
      forgotten,
    });
  }

  private textOf(file: ConflictFile): Promise<ConflictText | undefined> {
    const inputs = inputsOf(file);
    const text = this.texts.get(inputs) ?? textOf(this.repo, file);
    if (this.texts.size >= 16) this.texts.clear();
    this.texts.set(inputs, text);
    return text;
  }
}

function includes(answers: readonly Answer[], wanted: Answer): boolean {
  return answers.some((answer) => entryKey(answer) === entryKey(wanted));
}
