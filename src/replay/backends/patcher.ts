// Works out what a patch does to a tip. In this order: it applies; it is there already; it applies
// with fuzz; git can apply it; it can be turned into a commit, for a three-way merge; some hunks
// are rejected.
import { Applier, type Patch } from '../../git/apply.ts';
import { treeOf, writeThrowaway } from '../../git/commit-object.ts';
import type { Conversions } from '../../git/conversions.ts';
import type { Repository } from '../../git/repository.ts';
import { editTree, entryAt, modes } from '../../git/tree-object.ts';
import { BadTopic } from '../../model/attempt.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { Oid, TreeEntry } from '../../model/objects.ts';
import type { PatchOperation } from '../../model/operation.ts';
import type { Reason } from '../../model/reason.ts';
import { isThereAlready } from '../../patch/apply-hunks.ts';
import { parseDiffs } from '../../patch/file-diffs.ts';
import { UnusablePatch } from '../../patch/hunk.ts';
import { readPatch } from '../instructions/read-series.ts';
import { patchTree, type TreePatched } from './patched-tree.ts';

export type Patched =
  | { kind: 'applies'; tree: Oid; remark?: Reason }
  | { kind: 'contained' }
  /** The change from `parent` to `tree`. */
  | { kind: 'three-way'; parent: Oid; tree: Oid }
  /** The tree has the hunks that do apply. */
  | { kind: 'rejected'; tree: Oid; files: ConflictFile[] };

const withFuzz = { kind: 'fuzz' } as const;

export class Patcher {
  private openedApplier: Applier | undefined;

  constructor(
    private readonly repo: Repository,
    private readonly conversions: () => Promise<Conversions>,
    /** Whether it may depend on which old blobs this clone happens to have. */
    private readonly usesIndexLines: boolean,
  ) {}

  async examine(tip: Oid, operation: PatchOperation): Promise<Patched> {
    const { repo } = this;
    const patch = { ...operation, content: await readPatch(repo, operation.blob) };
    const tree = await treeOf(repo, tip);
    try {
      if (await this.hasLandedWithLater(tree, patch, operation.later)) return { kind: 'contained' };
      const own = await this.asQuilt(tree, patch);
      if (own.rejects.size === 0 && !own.isGuess) return applied(tree, own.tree, own.remark);
      const back = await this.asQuilt(tree, { ...patch, reverse: !patch.reverse });
      const isFound = back.rejects.size === 0 && !back.isGuess;
      if (isFound && (own.rejects.size > 0 || isThereAlready(own.placements, back.placements))) {
        return { kind: 'contained' };
      }
      if (own.rejects.size === 0) return applied(tree, own.tree, own.remark ?? withFuzz);
      return (
        (await this.asGit(tree, patch)) ??
        (await this.asThreeWay(tree, patch, operation.base)) ??
        (await this.withRejects(tree, own, operation.blob))
      );
    } catch (error) {
      if (!(error instanceof UnusablePatch)) throw error;
      const patched = await this.asGit(tree, patch);
      if (patched) return patched;
      const hints = [
        'it must be a diff whose paths stay inside the tree; check its -p<n> in the series too',
      ];
      throw new BadTopic({
        message: `cannot use the patch '${operation.name}'`,
        details: error.output,
        hints,
      });
    }
  }

  /** The hunks that quilt would reject, as a patch for each path. */
  async rejects(tip: Oid, operation: PatchOperation): Promise<Map<string, string>> {
    const { repo } = this;
    const patch = { ...operation, content: await readPatch(repo, operation.blob) };
    return (await this.asQuilt(await treeOf(repo, tip), patch)).rejects;
  }

  private get applier(): Applier {
    return (this.openedApplier ??= new Applier(this.repo));
  }

  private async asQuilt(tree: Oid, patch: Patch): Promise<TreePatched & { remark?: Reason }> {
    const { diffs, strayHunk } = parseDiffs(
      patch.content.toString('latin1'),
      patch.strip,
      patch.reverse,
    );
    if (diffs.length === 0) throw new UnusablePatch([whyNoDiff(patch.content)]);
    const patched = await patchTree(
      this.repo,
      await this.conversions(),
      tree,
      diffs,
      (onto, { text }) =>
        this.applier.apply(onto, { ...patch, content: Buffer.from(text, 'latin1') }),
    );
    const stray = strayHunk ? [`the hunk at line ${strayHunk} has no header`] : [];
    const gaps = [...stray, ...patched.remarks];
    return gaps.length > 0
      ? {
          ...patched,
          remark: { kind: 'text', text: `applied as quilt does, though ${gaps.join(', and ')}` },
        }
      : patched;
  }

  /** A mail that has landed cannot be undone by itself once a later one has changed its lines. */
  private async hasLandedWithLater(
    tree: Oid,
    patch: Patch,
    later: readonly Oid[] = [],
  ): Promise<boolean> {
    const contents = await Promise.all(later.map((blob) => readPatch(this.repo, blob)));
    const undone = async (mails: readonly Buffer[]): Promise<Oid | undefined> => {
      let before = tree;
      for (const content of mails.toReversed()) {
        const back = await this.asQuilt(before, { ...patch, content, reverse: !patch.reverse });
        if (back.rejects.size > 0 || back.isGuess) return undefined;
        before = back.tree;
      }
      return before;
    };
    // All of them, or else only the next few.
    for (const count of new Set([
      later.length,
      ...later.slice(0, 10).map((_, index) => index + 1),
    ])) {
      const before =
        count > 0 &&
        (await undone([patch.content, ...contents.slice(0, count)]).catch(unlessUnusable));
      if (before && before !== tree) return true;
    }
    return false;
  }

  /** Git takes some that patch(1) does not, such as hunks that are out of order. */
  private async asGit(tree: Oid, patch: Patch): Promise<Patched | undefined> {
    const exact = await this.applier.apply(tree, patch);
    if (exact) return applied(tree, exact);
    if (await this.applier.apply(tree, { ...patch, reverse: !patch.reverse })) {
      return { kind: 'contained' };
    }
    const fuzzy = await this.applier.apply(tree, patch, true);
    return fuzzy ? applied(tree, fuzzy, withFuzz) : undefined;
  }

  /** From the blobs that its `index` lines name, or else from the base, if it applies there. */
  private async asThreeWay(tree: Oid, patch: Patch, base: Oid): Promise<Patched | undefined> {
    const { repo } = this;
    const sides = this.usesIndexLines ? await this.applier.originalSides(patch) : undefined;
    if (!sides) {
      const onBase = await this.asQuilt(await treeOf(repo, base), patch);
      return onBase.rejects.size > 0 || onBase.isGuess
        ? undefined
        : { kind: 'three-way', parent: base, tree: onBase.tree };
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

  private async withRejects(
    start: Oid,
    { tree, rejects }: TreePatched,
    blob: Oid,
  ): Promise<Patched> {
    const { repo } = this;
    const files: ConflictFile[] = [];
    for (const [path, text] of rejects) {
      const ours = await entryAt(repo, start, path);
      files.push({
        path,
        ours: ours?.mode === modes.folder ? undefined : ours,
        patch: blob,
        rejects: await repo.objects.write('blob', Buffer.from(text, 'latin1')),
      });
    }
    return { kind: 'rejected', tree, files };
  }
}

function whyNoDiff(content: Buffer): string {
  // PowerShell writes `git diff >file` like this.
  if (/^(fffe|feff)/.test(content.toString('hex', 0, 2))) {
    return 'it is in UTF-16; save it as UTF-8';
  }
  return content.includes('\r') && !content.includes('\n')
    ? 'its lines end in a lone CR'
    : 'it holds no diff';
}

function applied(before: Oid, tree: Oid, remark?: Reason): Patched {
  return tree === before ? { kind: 'contained' } : { kind: 'applies', tree, remark };
}

function unlessUnusable(error: unknown): undefined {
  if (error instanceof UnusablePatch) return undefined;
  throw error;
}
