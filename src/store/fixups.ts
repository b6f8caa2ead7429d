// The fixup commits that we record, under refs/reintegrate/fixups/<name>/<topic>.
import { readCommit, treeOf } from '../git/commit-object.ts';
import { isBranchName, listRefs } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import type { Oid, RefUpdate } from '../model/objects.ts';
import { shortRef } from '../model/topic.ts';

export const fixupRefs = 'refs/reintegrate/fixups/';

/** The fixups of one branch. A ref, once made, is never moved: a second fixup gets `<topic>+2`. */
export class Fixups {
  /** For the caller's transaction. */
  readonly updates: RefUpdate[] = [];

  private constructor(
    private readonly repo: Repository,
    private readonly prefix: string,
    readonly refs: Map<string, Oid>,
  ) {}

  static async open(repo: Repository, name: string): Promise<Fixups> {
    const prefix = `${fixupRefs}${name}/`;
    return new Fixups(repo, prefix, await listRefs(repo, prefix));
  }

  /** The refs of the fixups under this name, oldest first. */
  of(topic: string): string[] {
    const stem = this.stem(topic);
    const refs = [...this.refs.keys()].filter((ref) => ref.replace(/\+\d+$/, '') === stem);
    return refs.sort((one, other) => one.length - other.length || (one < other ? -1 : 1));
  }

  /** The ref for this commit's change: one that has it already, or a new one. */
  async add(topic: string, commit: Oid): Promise<string> {
    for (const ref of this.of(topic)) {
      if (await isSameChange(this.repo, this.refs.get(ref) ?? commit, commit)) return ref;
    }
    const ref = freeRef(this.stem(topic), [...this.refs.keys()]);
    this.refs.set(ref, commit);
    this.updates.push({ ref, from: null, to: commit });
    return ref;
  }

  private stem(topic: string): string {
    const name = shortRef(
      topic.startsWith(this.prefix) ? topic.slice(this.prefix.length) : topic,
    ).replace(/[~+]\d+$/, '');
    const stem =
      this.prefix +
      (isBranchName(name) ? name : name.replace(/[^\w]+/g, '-').replace(/^-|-$/g, '') || 'step');
    // A ref cannot lie below another.
    return [...this.refs.keys()].some((ref) => stem.startsWith(`${ref}/`))
      ? this.prefix + name.replace(/\W+/g, '-')
      : stem;
  }
}

export function freeRef(stem: string, taken: readonly string[]): string {
  for (let serial = 1; ; serial++) {
    const ref = serial === 1 ? stem : `${stem}+${serial}`;
    if (!taken.some((other) => other === ref || other.startsWith(`${ref}/`))) return ref;
  }
}

export async function isSameChange(repo: Repository, one: Oid, other: Oid): Promise<boolean> {
  const treesOf = async (id: Oid): Promise<string> => {
    const { tree, parents } = await readCommit(repo, id);
    return [tree, ...(await Promise.all(parents.map((parent) => treeOf(repo, parent))))].join();
  };
  return (await treesOf(one)) === (await treesOf(other));
}
