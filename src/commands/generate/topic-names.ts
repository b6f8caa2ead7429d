// Finds the name by which a sheet can refer to a commit that was merged.
import type { CommitGraph } from '../../git/commit-graph.ts';
import { listRefs } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { namesIn } from '../../model/merge-message.ts';
import type { Oid } from '../../model/objects.ts';
import { shortRef, splitRev, withoutPrefix } from '../../model/topic.ts';

interface Setting {
  /** The integration branch, which is never its own topic. */
  branch: string;
  base: Oid;
  prefix: string;
}

export class TopicNames {
  private constructor(
    private readonly repo: Repository,
    private readonly setting: Setting,
    /** Branches first, then remote-tracking branches, tags and pull requests. */
    private readonly tips: ReadonlyMap<string, Oid>,
    private readonly graph: CommitGraph,
  ) {}

  static async load(repo: Repository, setting: Setting): Promise<TopicNames> {
    const kinds = ['refs/heads/', 'refs/remotes/', 'refs/tags/', 'refs/pull/'];
    const listed = [...(await listRefs(repo, ...kinds)).keys()];
    const refs = kinds.flatMap((kind) =>
      listed.filter((ref) => ref.startsWith(kind) && onAnyRemote(ref) !== setting.branch),
    );
    const commits = await Promise.all(refs.map((ref) => resolveCommit(repo, ref)));
    const tips = new Map(
      refs.flatMap((ref, index) => (commits[index] ? [[ref, commits[index]]] : [])),
    );
    const graph = await commitGraph(repo.git, { from: [...tips.values()], not: [setting.base] });
    return new TopicNames(repo, setting, tips, graph);
  }

  /** `topic`, or `topic~2` if it has moved on; undefined if no name reaches the commit. */
  async revFor(commit: Oid, subject: string): Promise<string | undefined> {
    const refs = [...this.tips.keys()];
    const mentioned = namesIn(subject).flatMap((said) => {
      const name = splitRev(said).name;
      return refs.filter((ref) => [ref, shortRef(ref), onAnyRemote(ref)].includes(name));
    });
    const exact = refs.filter((ref) => this.tips.get(ref) === commit);
    for (const ref of [...mentioned, ...exact]) {
      const distance = await this.distance(this.tips.get(ref) ?? '', commit);
      if (distance >= 0) {
        return (await this.shortestName(ref)) + (distance > 0 ? `~${distance}` : '');
      }
    }
    return undefined;
  }

  /** How many first parents lead from `tip` to `commit`, or -1. */
  private async distance(tip: Oid, commit: Oid): Promise<number> {
    let steps = 0;
    let at: Oid | undefined = tip;
    for (; at !== undefined && at !== commit && this.graph.has(at); at = this.graph.get(at)?.[0]) {
      steps++;
    }
    if (at === commit) return steps;
    if (at === undefined || this.graph.has(commit)) return -1;
    // Both are in the base, where the graph ends.
    const line = await commitGraph(this.repo.git, { from: [at], not: [commit], firstParent: true });
    const isOnLine = line.size > 0 && line.get(line.idAt(line.size - 1))?.[0] === commit;
    return isOnLine ? steps + line.size : -1;
  }

  /** The shortest spelling that means this ref, under the prefix. */
  private async shortestName(ref: string): Promise<string> {
    const short = shortRef(ref);
    const { prefix } = this.setting;
    const unambiguous = (await resolveCommit(this.repo, short)) === this.tips.get(ref);
    return unambiguous && short.startsWith(prefix) ? withoutPrefix(prefix, short) : ref;
  }
}

/** A branch's name, whether the ref is local or a remote's. */
function onAnyRemote(ref: string): string {
  return ref.replace(/^refs\/(heads|remotes\/[^/]+)\//, '');
}
