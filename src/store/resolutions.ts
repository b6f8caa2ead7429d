// Recorded resolutions, under refs/reintegrate/resolutions: a tree with a folder per resolution.
// One that is forgotten stays, marked, with a higher generation; so uniting two stores, by taking
// the higher generation of each folder, spreads the forgetting and never undoes it.

import { treeOf } from '../git/commit-object.ts';
import { isAncestor } from '../git/merge-base.ts';
import { readRef, updateRefs } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { folderOrigins } from '../git/rev-list.ts';
import { modes, readTree, writeTree } from '../git/tree-object.ts';
import { writeRecordCommit } from '../git/var.ts';
import { type Origin, resolutionsRef } from '../model/conflict.ts';
import type { Oid, RefUpdate, TreeEntry } from '../model/objects.ts';
import {
  aliasOf,
  nameOfResolution,
  type NewResolution,
  readResolution,
  type StoredResolution,
  resolutionName,
  writeResolution,
} from './resolution-codec.ts';

export class Resolutions {
  private changed = false;
  private readonly known = new Map<string, Promise<StoredResolution | undefined>>();
  /** The folders' names, by each of their `partsOf`. */
  private index: Map<string, string[]> | undefined;
  private origins: Promise<Map<string, Origin>> | undefined;

  private constructor(
    private readonly repo: Repository,
    private commit: Oid | null,
    private readonly folders: Map<string, TreeEntry>,
  ) {}

  static async open(repo: Repository, ref = resolutionsRef): Promise<Resolutions> {
    const commit = await readRef(repo, ref);
    const entries = commit === null ? [] : [...(await readTree(repo, await treeOf(repo, commit)))];
    return new Resolutions(
      repo,
      commit,
      new Map(
        entries.filter(([name, { mode }]) => resolutionName.test(name) && mode === modes.folder),
      ),
    );
  }

  get isEmpty(): boolean {
    return this.folders.size === 0;
  }

  withInputs(inputs: string): Promise<StoredResolution[]> {
    return this.readAll(this.namesWith(`${inputs}-`));
  }

  /** Those that have these hunks in one of their texts, and maybe a few more. It reads no others. */
  withHunks(hunks: readonly string[]): Promise<StoredResolution[]> {
    const names = hunks.flatMap((each) => this.namesWith(`-${each}`));
    const starts = new Set(names.sort().map((name) => partsOf(name)[0]));
    return this.readAll([...starts].flatMap((start) => this.namesWith(start)));
  }

  all(): Promise<StoredResolution[]> {
    return this.readAll([...this.folders.keys()]);
  }

  /** Where a resolution does not say who and when, the store's own history does. */
  async originOf({ name, author, time, branch }: StoredResolution): Promise<Origin> {
    if (author !== undefined || this.commit === null) return { author, time, branch };
    return (await (this.origins ??= folderOrigins(this.repo.git, this.commit))).get(name) ?? {};
  }

  /** Whether that changed anything. `name` is that of a resolution that was read from here. */
  async put(resolution: NewResolution, name = nameOfResolution(resolution)): Promise<boolean> {
    const before = await this.read(name);
    const { forgotten, conversion } = resolution;
    const isSame = before?.conversion === conversion && !before?.sides === !resolution.sides;
    if (before?.forgotten === forgotten && (forgotten || isSame)) return false;
    // A forgetting outranks the first recording, even one that we have not fetched yet.
    const generation = (before?.generation ?? (forgotten ? 1 : 0)) + 1;
    const id = await writeResolution(this.repo, resolution, generation);
    this.add(name, { mode: modes.folder, id });
    const alias = await aliasOf(this.repo, resolution);
    if (alias) this.add(...alias);
    return (this.changed = true);
  }

  forget(resolution: StoredResolution): Promise<boolean> {
    return this.put({ ...resolution, forgotten: true }, resolution.name);
  }

  /** Takes in another store, and returns what was new. A folder that we cannot use is kept for those who can. */
  async unite(other: Resolutions): Promise<StoredResolution[]> {
    const taken: StoredResolution[] = [];
    for (const [name, folder] of other.folders) {
      const held = this.folders.get(name)?.id ?? '';
      if (held === folder.id) continue;
      const [ours, theirs] = await Promise.all([this.read(name), other.read(name)]);
      // Two people may give one resolution. Any rule will do for whose counts, if all clones share it.
      const lead =
        ours && theirs && (ours.generation - theirs.generation || (held < folder.id ? 1 : -1));
      if (theirs ? (lead ?? 0) > 0 : held) continue;
      this.add(name, folder);
      this.changed = true;
      if (theirs && ours?.generation !== theirs.generation) taken.push(theirs);
    }
    return taken;
  }

  clear(): void {
    this.folders.clear();
    this.index = undefined;
    this.changed = true;
  }

  /** What `save` would do, for the caller's own transaction or preview. */
  async updates(): Promise<RefUpdate[]> {
    if (!this.changed) return [];
    const to = await this.write(await writeTree(this.repo, this.folders));
    return [{ ref: resolutionsRef, from: this.commit, to }];
  }

  /** `united` is a store whose history the new commit must contain. */
  async save(united?: Resolutions): Promise<void> {
    const { repo } = this;
    const joined =
      united?.commit && !(this.commit && (await isAncestor(repo.git, united.commit, this.commit)))
        ? united.commit
        : undefined;
    if (!this.changed && !joined) return;
    if ((await readRef(repo, resolutionsRef)) !== this.commit) {
      // Another work tree recorded something meanwhile.
      const now = await Resolutions.open(repo);
      await this.unite(now);
      this.commit = now.commit;
    }
    const tree = await writeTree(repo, this.folders);
    const fastForward =
      joined &&
      tree === (await treeOf(repo, joined)) &&
      (!this.commit || (await isAncestor(repo.git, this.commit, joined)));
    const to = fastForward ? joined : await this.write(tree, joined);
    await updateRefs(
      repo,
      [{ ref: resolutionsRef, from: this.commit, to }],
      'reintegrate: resolutions',
    );
    this.commit = to;
    this.changed = false;
  }

  private write(tree: Oid, joined?: Oid): Promise<Oid> {
    const parents = [this.commit ?? [], joined ?? []].flat();
    return writeRecordCommit(this.repo, { tree, parents, message: 'Update the resolutions\n' });
  }

  private add(name: string, folder: TreeEntry): void {
    if (this.index && !this.folders.has(name)) addToIndex(this.index, name);
    this.folders.set(name, folder);
  }

  private namesWith(part: string): string[] {
    this.index ??= [...this.folders.keys()].reduce(addToIndex, new Map<string, string[]>());
    return this.index.get(part) ?? [];
  }

  private async readAll(names: readonly string[]): Promise<StoredResolution[]> {
    const found = await Promise.all(names.map((name) => this.read(name)));
    return found.filter((resolution) => resolution !== undefined);
  }

  private async read(name: string): Promise<StoredResolution | undefined> {
    const folder = this.folders.get(name);
    if (!folder) return undefined;
    const key = name + folder.id;
    const resolution = this.known.get(key) ?? readResolution(this.repo, name, folder.id);
    this.known.set(key, resolution);
    return resolution;
  }
}

/** `<inputs>-` and `-<hunks>`. */
function partsOf(name: string): [string, string] {
  return [name.slice(0, 33), name.slice(32, 65)];
}

function addToIndex(index: Map<string, string[]>, name: string): Map<string, string[]> {
  for (const part of partsOf(name)) index.set(part, [...(index.get(part) ?? []), name]);
  return index;
}
