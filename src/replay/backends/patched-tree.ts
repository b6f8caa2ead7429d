// Applies the diffs of a patch to a tree, choosing, making and removing files as GNU patch does
// under quilt.
import { posix } from 'node:path';
import { toBytes, toText } from '../../bytes.ts';
import type { Conversions } from '../../git/conversions.ts';
import type { Repository } from '../../git/repository.ts';
import { editTree, entryAt, isFile, isSafePath, modes } from '../../git/tree-object.ts';
import type { Oid, TreeEntry } from '../../model/objects.ts';
import { applyHunks, type Hunked, type Placement } from '../../patch/apply-hunks.ts';
import type { FileDiff } from '../../patch/file-diffs.ts';
import { type Hunk, printHunk, UnusablePatch } from '../../patch/hunk.ts';

export interface TreePatched {
  /** It has every hunk that applies. */
  tree: Oid;
  isGuess: boolean;
  /** By path, as the text of a patch. */
  rejects: Map<string, string>;
  /** What was passed over, as quilt does. */
  remarks: string[];
  placements: Placement[];
}

const maxLinks = 8;

/** `byGit` applies a diff that only git can read, if it fits. */
export async function patchTree(
  repo: Repository,
  conversions: Conversions,
  tree: Oid,
  diffs: readonly FileDiff[],
  byGit: (tree: Oid, diff: FileDiff) => Promise<Oid | undefined>,
): Promise<TreePatched> {
  const patched = new PatchedTree(repo, conversions, tree);
  for (const diff of diffs) {
    await (diff.needsGit ? patched.applyBy(byGit, diff) : patched.apply(diff));
  }
  const { isGuess, rejects, remarks, placements } = patched;
  return { tree: await patched.write(), isGuess, rejects, remarks, placements };
}

class PatchedTree {
  isGuess = false;
  readonly rejects = new Map<string, string>();
  readonly remarks: string[] = [];
  readonly placements: Placement[] = [];
  private readonly changed = new Map<string, TreeEntry | null>();
  /** The diffs of one `git diff` all start from the same files, so these are not yet to be seen. */
  private readonly pending = new Map<string, TreeEntry | null>();

  constructor(
    private readonly repo: Repository,
    private readonly conversions: Conversions,
    private tree: Oid,
  ) {}

  async apply(diff: FileDiff): Promise<void> {
    const { before, after, relation } = diff;
    const names = await this.namesOf(diff);
    if (!diff.isGit || names.some((name) => !relation && this.pending.has(name))) this.flush();
    const { source, target } = relation ? await this.endsOf(names) : await this.choose(diff, names);
    const old = await this.at(source);
    const isLink = [before.mode, after.mode].includes(modes.symlink);
    const isRightKind = old
      ? isLink
        ? old.mode === modes.symlink
        : isFile(old.mode)
      : before.isAbsent !== undefined;
    const text =
      old && isRightKind ? (await this.repo.objects.read(old.id, 'blob')).toString('latin1') : '';
    if (
      !isRightKind ||
      (before.isAbsent === 'surely' && text !== '') ||
      (!old && (await this.isBlocked(target)))
    ) {
      this.reject(old ? source : target, diff.text);
      return;
    }

    const converted = isLink ? undefined : await this.applyAsCheckedOut(target, old, diff.hunks);
    const { content, isGuess, rejected, placements } = converted ?? applyHunks(text, diff.hunks);
    this.placements.push(...placements);
    const isRemoved = after.isAbsent === 'surely';
    this.isGuess ||= isGuess;
    if (rejected.length > 0) {
      this.reject(
        target,
        `--- ${bytesOf(source)}\n+++ ${bytesOf(target)}\n${rejected.map(printHunk).join('')}`,
      );
    } else if (isRemoved && content !== '') {
      this.reject(source, diff.text);
      return;
    }
    const mode =
      after.mode && after.mode !== before.mode
        ? after.mode
        : (old?.mode ?? after.mode ?? modes.file);
    const id = await this.repo.objects.write('blob', Buffer.from(content, 'latin1'));
    if (relation === 'rename' && !this.pending.has(source)) this.pending.set(source, null);
    this.pending.set(
      target,
      content === '' && (isRemoved || isLink)
        ? null
        : { mode: isLink ? modes.symlink : fileMode(mode), id },
    );
  }

  async applyBy(
    byGit: (tree: Oid, diff: FileDiff) => Promise<Oid | undefined>,
    diff: FileDiff,
  ): Promise<void> {
    const tree = await byGit(await this.write(), diff);
    const path = tree ? '' : ((await this.namesOf(diff)).at(-1) ?? '');
    if (tree) this.tree = tree;
    else if (!diff.lacksData) this.reject(path, diff.text);
    else {
      this.remarks.push(`it lacks the content of the binary file ${path}`);
      await this.apply(diff);
    }
  }

  async write(): Promise<Oid> {
    this.flush();
    if (this.changed.size > 0) this.tree = await editTree(this.repo, this.tree, this.changed);
    this.changed.clear();
    return this.tree;
  }

  /**
   * Quilt patches files, which attributes may make differ from their blobs. The content is that of
   * the new blob. Undefined if the hunks do not fit the file; one from `git diff` fits the blob.
   */
  private async applyAsCheckedOut(
    path: string,
    old: TreeEntry | undefined,
    hunks: readonly Hunk[],
  ): Promise<Hunked | undefined> {
    const { conversions } = this;
    const site = { tree: this.tree, path };
    if (hunks.length === 0 || !(await conversions.rulesAt(site)).isConverted) return undefined;
    const file = old ? await conversions.toFile(site, old) : Buffer.alloc(0);
    const hunked = file && applyHunks(file.toString('latin1'), hunks);
    if (!hunked || hunked.rejected.length > 0) return undefined;
    const id = await conversions.toBlob(site, Buffer.from(hunked.content, 'latin1'), old);
    return id === undefined
      ? undefined
      : { ...hunked, content: (await this.repo.objects.read(id, 'blob')).toString('latin1') };
  }

  /** Those that the header gives, the old one first. */
  private async namesOf({ before, after, index }: FileDiff): Promise<string[]> {
    const given = [before.name, after.name].filter((name) => name !== undefined);
    const all = given.length > 0 || index === undefined ? given : [index];
    const safe = await Promise.all(all.filter(isSafePath).map((name) => this.throughLinks(name)));
    if (safe.length > 0) return safe;
    throw new UnusablePatch([
      all[0] === undefined
        ? 'a diff names no file, once -p has taken its folders off'
        : `invalid path '${all[0]}'`,
    ]);
  }

  /** The plainest name that is there. For a new file, the one that needs the fewest new folders. */
  private async choose(
    { before }: FileDiff,
    names: readonly string[],
  ): Promise<{ source: string; target: string }> {
    const ranked = [];
    for (const name of names) {
      const parts = name.split('/');
      let lacking = 0;
      while (
        lacking < parts.length &&
        !(await this.at(parts.slice(0, parts.length - lacking).join('/')))
      ) {
        lacking++;
      }
      ranked.push({
        name,
        lacking: before.isAbsent ? lacking : Math.min(lacking, 1),
        depth: parts.length,
        last: posix.basename(name).length,
      });
    }
    ranked.sort(
      (one, other) =>
        one.lacking - other.lacking ||
        one.depth - other.depth ||
        one.last - other.last ||
        one.name.length - other.name.length,
    );
    const name = ranked[0]?.name ?? '';
    return { source: name, target: name };
  }

  private async endsOf([source = '', target = source]: readonly string[]): Promise<{
    source: string;
    target: string;
  }> {
    if (this.pending.has(target) || !(await this.at(source))) this.flush();
    return { source, target };
  }

  /** Whether a file stands where one of its folders must go. */
  private async isBlocked(path: string): Promise<boolean> {
    const folder = posix.dirname(path);
    if (folder === '.') return false;
    const entry = this.pending.has(folder) ? this.pending.get(folder) : await this.at(folder);
    return entry ? entry.mode !== modes.folder : this.isBlocked(folder);
  }

  /** patch(1) follows a link to a folder, as long as that stays inside the tree. */
  private async throughLinks(path: string, links = 0): Promise<string> {
    const parts = path.split('/');
    for (let depth = 1; depth < parts.length && links < maxLinks; depth++) {
      const entry = await this.at(parts.slice(0, depth).join('/'));
      if (entry?.mode !== modes.symlink) continue;
      const target = toText(await this.repo.objects.read(entry.id, 'blob'));
      const real = posix.join(...parts.slice(0, depth - 1), target, ...parts.slice(depth));
      return isSafePath(real) && !posix.isAbsolute(target)
        ? this.throughLinks(real, links + 1)
        : path;
    }
    return path;
  }

  private async at(path: string): Promise<TreeEntry | undefined> {
    return this.changed.has(path)
      ? (this.changed.get(path) ?? undefined)
      : entryAt(this.repo, this.tree, path);
  }

  private flush(): void {
    for (const [path, entry] of this.pending) this.changed.set(path, entry);
    this.pending.clear();
  }

  private reject(path: string, text: string): void {
    this.rejects.set(path, (this.rejects.get(path) ?? '') + text);
  }
}

function fileMode(mode: string): string {
  return parseInt(mode, 8) & 0o100 ? modes.executable : modes.file;
}

function bytesOf(path: string): string {
  return toBytes(path).toString('latin1');
}
