// Works out what a patch does to a tip. In this order: it applies; it is there already; it applies
// with fuzz; it can be turned into a commit, for a three-way merge; some hunks are rejected.
import { Applier, UnusablePatch, type Patch } from '../../git/apply.ts';
import { treeOf, writeThrowaway } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { editTree, entryAt, modes } from '../../git/tree-object.ts';
import { BadTopic } from '../../model/attempt.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { Oid, TreeEntry } from '../../model/objects.ts';
import type { PatchOperation } from '../../model/operation.ts';
import { readPatch } from '../instructions/read-series.ts';

export type Patched =
  | { kind: 'applies'; tree: Oid; fuzz: boolean }
  | { kind: 'contained' }
  /** The change from `parent` to `tree`. */
  | { kind: 'three-way'; parent: Oid; tree: Oid }
  /** The tree has the hunks that do apply. */
  | { kind: 'rejected'; tree: Oid; files: ConflictFile[] };

export class Patcher {
  private readonly applier: Applier;

  constructor(private readonly repo: Repository) {
    this.applier = new Applier(repo);
  }

  async examine(tip: Oid, operation: PatchOperation): Promise<Patched> {
    const { repo, applier } = this;
    const patch = { ...operation, content: await readPatch(repo, operation.blob) };
    const tree = await treeOf(repo, tip);
    try {
      const exact = await applier.apply(tree, patch);
      if (exact) {
        return exact === tree
          ? { kind: 'contained' }
          : { kind: 'applies', tree: exact, fuzz: false };
      }
      if (await applier.apply(tree, { ...patch, reverse: !patch.reverse })) {
        return { kind: 'contained' };
      }
      const fuzzy = await applier.apply(tree, patch, { fuzz: true });
      if (fuzzy) return { kind: 'applies', tree: fuzzy, fuzz: true };
      return (
        (await this.asThreeWay(tree, patch, operation.base)) ??
        (await this.withRejects(tree, patch, operation.blob))
      );
    } catch (error) {
      if (!(error instanceof UnusablePatch)) throw error;
      const hints = [
        'it must be a unified diff whose paths stay inside the tree; check its -p<n> in the series too',
      ];
      throw new BadTopic({
        message: `cannot use the patch '${operation.name}'`,
        details: error.output,
        hints,
      });
    }
  }

  close(): Promise<void> {
    return this.applier.close();
  }

  /** From the blobs that its `index` lines name, or else from the base, if it applies there. */
  private async asThreeWay(tree: Oid, patch: Patch, base: Oid): Promise<Patched | undefined> {
    const { repo, applier } = this;
    const sides = await applier.originalSides(patch);
    if (!sides) {
      const patched = await applier.apply(await treeOf(repo, base), patch);
      return patched === undefined ? undefined : { kind: 'three-way', parent: base, tree: patched };
    }
    // Laid over the tip's tree, so that the files which it does not name do not look new.
    const paths = [...sides.before.keys(), ...sides.after.keys()];
    const overlay = (entries: ReadonlyMap<string, TreeEntry>): Promise<Oid> =>
      editTree(repo, tree, new Map(paths.map((path) => [path, entries.get(path) ?? null])));
    return {
      kind: 'three-way',
      parent: await writeThrowaway(repo, await overlay(sides.before), []),
      tree: await overlay(sides.after),
    };
  }

  private async withRejects(start: Oid, patch: Patch, blob: Oid): Promise<Patched> {
    const { repo, applier } = this;
    const files: ConflictFile[] = [];
    let tree = start;
    for (const path of await applier.paths(patch)) {
      const whole = await applier.apply(tree, patch, { fuzz: true, only: path });
      const partly = whole === undefined ? await applier.applyPartly(tree, patch, path) : undefined;
      tree = whole ?? partly?.tree ?? tree;
      if (!partly) continue;
      const ours = await entryAt(repo, start, path);
      const rejects = await repo.objects.write('blob', partly.rejected ?? patch.content);
      files.push({
        path,
        ours: ours?.mode === modes.folder ? undefined : ours,
        patch: blob,
        rejects,
      });
    }
    return { kind: 'rejected', tree, files };
  }
}
