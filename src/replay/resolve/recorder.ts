// Changes what is remembered: in the store, for one branch, and in rerere's cache if that is on.
import { personIn, timeOf } from '../../git/commit-object.ts';
import { CacheEntry } from '../../git/rerere-cache.ts';
import { isFile, modes } from '../../git/tree-object.ts';
import { recordingIdentity } from '../../git/var.ts';
import {
  type ConflictFile,
  distinctFixups,
  isSameResolution,
  type StopFixup,
} from '../../model/conflict.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import { readRerereNote, writeRerereNote } from '../../store/rerere-notes.ts';
import { type NewResolution, type StoredResolution } from '../../store/resolution-codec.ts';
import { digestsOf, isResolved } from './cached-resolutions.ts';
import { drawnTextOf, inputsOf, modeLeft } from './conflict-identity.ts';
import type { Resolver } from './resolver.ts';
import { fits, isAbout, type Match, type StoreLookup } from './store-lookup.ts';

/** Where a resolution was given. */
export interface Occasion {
  /** The merged tree. */
  tree: Oid;
  /** The identity of the step that leads the group. */
  step: string;
  /** The topics that it conflicts with. */
  against?: string[];
  /** Who gave it, if not the user. */
  author?: string;
  /** What was changed besides. */
  fixup?: StopFixup;
  /** At a stop: whether an earlier resolution is of a conflict at this step, and whether the build still applies its fixup. */
  isOfStep?: (source: StoredResolution) => boolean;
  applies?: (fixup: StopFixup) => boolean;
  /** Whether the new resolution may have this fixup of an earlier one. All may, if this is absent. */
  admits?: (fixup: StopFixup) => boolean;
  /** Whether this resolution of the branch to the same hunks is for another step, and so stays. */
  spares: (source: StoredResolution) => boolean;
  /** Store it even if the resolution of a similar conflict gives it already, or an older one that has no sides. */
  exactly?: boolean;
}

export interface Kept {
  changed: boolean;
  fixups: StopFixup[];
  /** The other branches whose resolution is not this one. */
  differing: string[];
}

export interface Forgotten {
  changed: boolean;
  fixups: StopFixup[];
  /** The other branches that have a resolution of their own. */
  keptBy: string[];
}

export class Recorder {
  private readonly stored: StoreLookup;
  /** The resolutions that had fixups before this recorded any. */
  private withFixups: Promise<StoredResolution[]> | undefined;

  constructor(private readonly resolver: Resolver) {
    this.stored = resolver.stored;
  }

  /** Makes `result` this branch's one resolution of the conflict. */
  async keep(file: ConflictFile, result: Resolution, occasion: Occasion): Promise<Kept> {
    const { stored } = this;
    const { own, others } = await this.sourcesFor(file);
    const ours = own.filter(
      (source) => source.inputs === inputsOf(file) || !occasion.spares(source),
    );
    const matches: Match[] = [];
    for (const source of ours.filter(({ forgotten }) => !forgotten)) {
      matches.push({ source, resolution: await stored.resolutionOf(file, source) });
    }
    const inherited = [
      ...[...ours, ...(await this.earlierAt(file, occasion))]
        .flatMap((source) => source.fixups ?? [])
        .filter((fixup) => occasion.applies?.(fixup)),
      ...matches.filter(fits).flatMap(({ source }) => source.fixups ?? []),
      ...(file.replay?.fixups ?? []),
    ].filter((fixup) => occasion.admits?.(fixup) ?? true);
    const fixups = distinctFixups([...inherited, ...(occasion.fixup ? [occasion.fixup] : [])]);
    const ids = (list: readonly StopFixup[] = []): string =>
      list
        .map(({ id }) => id)
        .sort()
        .join();
    const agreeing = matches.filter(
      ({ source, resolution }) =>
        isSameResolution(resolution, result) && ids(source.fixups) === ids(fixups),
    );

    let changed = false;
    for (const match of matches.filter(fits).filter((each) => !agreeing.includes(each))) {
      changed = (await stored.store.forget(match.source)) || changed;
    }
    if (file.rerere && !isSameResolution(file.rerere, result)) await this.refuse(file, file.rerere);
    if (
      !agreeing.some(
        ({ source }) => !occasion.exactly || (source.inputs === inputsOf(file) && source.sides),
      )
    ) {
      changed = (await this.record(file, result, fixups, occasion)) || changed;
    }
    const rivals = changed ? (await stored.matchesOf(file, others)).filter(fits) : [];
    return {
      changed,
      fixups,
      differing: branchesOf(
        rivals.filter(({ resolution }) => !isSameResolution(resolution, result)),
      ),
    };
  }

  /** After this, nothing that is recorded now settles the conflict on this branch. */
  async forget(tree: Oid, file: ConflictFile): Promise<Forgotten> {
    const { stored } = this;
    const { own, others } = await this.sourcesFor(file);
    // A resolution that names no branch is forgotten for all.
    const doomed = [
      ...own.filter(({ forgotten }) => !forgotten),
      ...others.filter(({ branch }) => !branch),
    ];
    for (const source of doomed) await stored.store.forget(source);

    const cached = await this.resolver.cached(tree, file);
    const rest = (await stored.related(file)).filter(({ forgotten }) => !forgotten);
    const resolutions = (await stored.matchesOf(file, rest))
      .filter(fits)
      .map(({ resolution }) => resolution);
    for (const variant of cached?.resolved ?? []) {
      const resolution = await cached?.resolutionOf(variant);
      if (resolution && resolutions.push(resolution)) cached?.entry.forget(variant);
    }
    let changed = doomed.length > 0;
    for (const resolution of resolutions) {
      changed = (await this.refuse(file, resolution)) || changed;
    }
    await this.noteCache(file);
    return {
      changed,
      fixups: distinctFixups(doomed.flatMap((source) => source.fixups ?? [])),
      keptBy: branchesOf(others.map((source) => ({ source }))),
    };
  }

  /** Gives rerere the resolution, for the user's own merges, in place of the one that was turned down. */
  async teachRerere(tree: Oid, file: ConflictFile, result: Resolution): Promise<void> {
    const { resolver } = this;
    const cached = await resolver.cached(tree, file);
    if (!cached) return;
    const content =
      result &&
      isFile(result.mode) &&
      (await resolver.conversions.toFile({ tree, path: file.path }, result));
    const rejected = [file.replay, ...(file.rivals ?? [])].filter(
      (replay) => !isSameResolution(replay?.result, result),
    );
    let isKnown = false;
    for (const variant of cached.resolved) {
      const resolution = await cached.resolutionOf(variant);
      const isExact = variant.preimage.equals(cached.image);
      if (isSameResolution(resolution, result)) isKnown = true;
      else if (isExact || rejected.some((replay) => isSameResolution(replay?.result, resolution))) {
        cached.entry.forget(variant);
      }
    }
    if (content && !isKnown) cached.entry.record(cached.image, content);
  }

  /** Remembers the cache's entry as it stands, so that a later change is known to be the user's. */
  async noteCache(file: ConflictFile, holdsOurs = false): Promise<void> {
    const { repo } = this.resolver;
    if (!file.cache) return;
    const entry = new CacheEntry(repo, file.cache.id);
    const resolved = entry.variants().filter(isResolved);
    for (const variant of resolved) entry.markUsed(variant);
    const sources = resolved.length > 0 ? await this.stored.deciding(file) : [];
    writeRerereNote(repo, entry.id, {
      birth: entry.birth,
      branch: holdsOurs ? this.stored.resolving.branch : readRerereNote(repo, entry.id)?.branch,
      variants: digestsOf(resolved),
      resolutions: sources.flatMap(({ name, forgotten }) => (forgotten ? [] : name)),
    });
  }

  save(): Promise<void> {
    return this.stored.store.save();
  }

  /** The resolutions of earlier forms of this step's conflict, whose fixups may still be in use. */
  private async earlierAt(
    { path }: ConflictFile,
    { step, isOfStep }: Occasion,
  ): Promise<StoredResolution[]> {
    const { store, resolving } = this.stored;
    if (!isOfStep) return [];
    this.withFixups ??= store
      .all()
      .then((all) => all.filter(({ forgotten, fixups }) => !forgotten && fixups?.length));
    return (await this.withFixups).filter(
      (each) =>
        (each.step === step && each.branch === resolving.branch) ||
        (each.path === path && isOfStep(each)),
    );
  }

  /** For this path: the branch's own, forgotten ones included, and the standing ones of others. */
  private async sourcesFor(
    file: ConflictFile,
  ): Promise<Record<'own' | 'others', StoredResolution[]>> {
    const here = (await this.stored.related(file)).filter((source) => isAbout(source, file));
    const own = here.filter(({ branch }) => branch === this.stored.resolving.branch);
    return { own, others: here.filter((source) => !source.forgotten && !own.includes(source)) };
  }

  private async record(
    file: ConflictFile,
    result: Resolution,
    fixups: StopFixup[],
    { tree, step, against, author }: Occasion,
  ): Promise<boolean> {
    const { repo, conversions } = this.resolver;
    const { committer } = await recordingIdentity(repo);
    return this.stored.store.put({
      ...(await this.describe(file, result)),
      forgotten: false,
      // Whoever only accepts a replay is not its author.
      author:
        (isSameResolution(file.replay?.result, result) && file.replay?.author) ||
        (author ?? personIn(committer)),
      time: timeOf(committer),
      step,
      against,
      mergedMode: modeLeft(file),
      sides: {
        ours: file.ours,
        theirs: file.patch ? { mode: modes.file, id: file.patch } : file.theirs,
      },
      conversion: (await conversions.rulesAt({ tree, path: file.path })).digest,
      fixups,
    });
  }

  /** Stores a resolution that is not this branch's as forgotten here, which keeps it out. */
  private async refuse(file: ConflictFile, result: Resolution): Promise<boolean> {
    return this.stored.store.put({ ...(await this.describe(file, result)), forgotten: true });
  }

  private async describe(
    file: ConflictFile,
    result: Resolution,
  ): Promise<Omit<NewResolution, 'forgotten'>> {
    const { repo } = this.resolver;
    const [inputs, [text], drawn] = [
      inputsOf(file),
      await this.stored.textsOf(file),
      await drawnTextOf(repo, file),
    ];
    const image = text && (await repo.objects.write('blob', text.image));
    const other = drawn && { ...drawn, image: await repo.objects.write('blob', drawn.image) };
    return {
      inputs,
      hunks: text?.hunks ?? inputs,
      image,
      drawn: other?.image === image && other?.hunks === text?.hunks ? undefined : other,
      path: file.path,
      result,
      ...this.stored.resolving,
    };
  }
}

function branchesOf(matches: readonly { source: StoredResolution }[]): string[] {
  return [...new Set(matches.flatMap(({ source }) => source.branch ?? []))];
}
