// Recorded resolutions, under refs/reintegrate/resolutions: a tree with a folder per resolution.
// One that is forgotten stays, marked, with a higher generation; so uniting two stores, by taking
// the higher generation of each folder, spreads the forgetting and never undoes it.
import * as v from 'valibot';
import { digest } from '../digest.ts';
import { treeOf } from '../git/commit-object.ts';
import { isAncestor } from '../git/merge-base.ts';
import { readRef, updateRefs } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { modes, readTree, writeTree } from '../git/tree-object.ts';
import { writeRecordCommit } from '../git/var.ts';
import { resolutionsRef } from '../model/conflict.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { Fatal, Interrupted } from '../problem.ts';
import { EntrySchema, formatVersion, parseStored } from './versioned-json.ts';

const FactsSchema = v.object({
  version: v.literal(formatVersion),
  /** For messages only: a resolution is never written to the path that it names. */
  path: v.string(),
  generation: v.pipe(v.number(), v.safeInteger()),
  forgotten: v.boolean(),
  /** Null if the path was removed. */
  result: v.nullable(EntrySchema),
});

export interface Resolution extends v.InferOutput<typeof FactsSchema> {
  /** A digest of the path and the three versions that conflicted. */
  inputs: string;
  /** A digest of the conflicting hunks alone; for other conflicts, `inputs` again. */
  hunks: string;
  /** The conflicted text, where there is one. */
  image: Oid | undefined;
}

export type NewResolution = Omit<Resolution, 'version' | 'generation'>;

const folderName = /^([0-9a-f]{32})-([0-9a-f]{32})-[0-9a-f]{32}$/;

export class Resolutions {
  private changed = false;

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
      new Map(entries.filter(([name, { mode }]) => folderName.test(name) && mode === modes.folder)),
    );
  }

  get isEmpty(): boolean {
    return this.folders.size === 0;
  }

  withInputs(inputs: string): Promise<Resolution[]> {
    return this.readAll((name) => name.startsWith(inputs));
  }

  withHunks(hunks: string): Promise<Resolution[]> {
    return this.readAll((name) => name.includes(`-${hunks}-`));
  }

  /** Whether that changed anything. */
  async put(resolution: NewResolution): Promise<boolean> {
    const { repo } = this;
    const { inputs, hunks, image, path, forgotten, result } = resolution;
    const name = `${inputs}-${hunks}-${digest(result?.mode, result?.id)}`;
    const before = await this.read(name);
    if (before?.forgotten === forgotten) return false;
    // A forgetting outranks the first recording, even one that we have not fetched yet.
    const generation = (before?.generation ?? (forgotten ? 1 : 0)) + 1;
    const facts = { version: formatVersion, path, generation, forgotten, result };
    const files = {
      'resolution.json': await repo.objects.write('blob', `${JSON.stringify(facts)}\n`),
      conflict: image,
      result: result?.mode === modes.submodule ? undefined : result?.id,
    };
    const entries = Object.entries(files).flatMap(([file, id]): [string, TreeEntry][] =>
      id ? [[file, { mode: modes.file, id }]] : [],
    );
    this.folders.set(name, { mode: modes.folder, id: await writeTree(repo, entries) });
    return (this.changed = true);
  }

  /** Takes in another store, and returns what was new. Folders that do not read well are left out. */
  async unite(other: Resolutions): Promise<Resolution[]> {
    const taken: Resolution[] = [];
    for (const [name, folder] of other.folders) {
      if (this.folders.get(name)?.id === folder.id) continue;
      const [ours, theirs] = await Promise.all([this.read(name), other.read(name)]);
      if (!theirs || (ours && ours.generation >= theirs.generation)) continue;
      this.folders.set(name, folder);
      this.changed = true;
      taken.push(theirs);
    }
    return taken;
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
    const to = fastForward
      ? joined
      : await writeRecordCommit(repo, {
          tree,
          parents: [this.commit ?? [], joined ?? []].flat(),
          message: 'Update the resolutions\n',
        });
    await updateRefs(
      repo,
      [{ ref: resolutionsRef, from: this.commit, to }],
      'reintegrate: resolutions',
    );
    this.commit = to;
    this.changed = false;
  }

  private async readAll(wanted: (name: string) => boolean): Promise<Resolution[]> {
    const found = await Promise.all(
      [...this.folders.keys()].filter(wanted).map((name) => this.read(name)),
    );
    return found.filter((resolution) => resolution !== undefined);
  }

  /** A damaged resolution counts as none, so the conflict stops as a new one would. */
  private async read(name: string): Promise<Resolution | undefined> {
    const { repo } = this;
    const folder = this.folders.get(name);
    const [, inputs, hunks] = folderName.exec(name) ?? [];
    if (!folder || !inputs || !hunks) return undefined;
    try {
      const files = await readTree(repo, folder.id);
      const blob = (file: string): Oid | undefined =>
        files.get(file)?.mode === modes.file ? files.get(file)?.id : undefined;
      const facts = parseStored(
        FactsSchema,
        await repo.objects.read(blob('resolution.json') ?? folder.id, 'blob'),
        'a resolution',
      );
      const whole =
        !facts.result ||
        facts.result.mode === modes.submodule ||
        facts.result.id === blob('result');
      return whole ? { ...facts, inputs, hunks, image: blob('conflict') } : undefined;
    } catch (error) {
      if (error instanceof Fatal && !(error instanceof Interrupted)) return undefined;
      throw error;
    }
  }
}
