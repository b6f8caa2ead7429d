// Which commits a topic would bring into the tip. One walk of history serves a whole build.
import type { Git } from '../../git/process.ts';
import { commitGraph, reachable } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';

export class NewCommits {
  private graph = new Map<Oid, Oid[]>();
  private walked = new Set<Oid>();
  private merged = new Set<Oid>();
  private tip: Oid | undefined;

  constructor(
    private readonly git: Git,
    private readonly topics: readonly Oid[],
  ) {}

  async brings(tip: Oid, topic: Oid): Promise<Set<Oid>> {
    if (tip !== this.tip || !this.walked.has(topic)) {
      this.walked = new Set([...this.topics, topic]);
      this.graph = await commitGraph(this.git, { from: [...this.walked], not: [tip] });
      this.merged = new Set();
      this.tip = tip;
    }
    return reachable(this.graph, [topic], this.merged);
  }

  /** Follows a step that we made ourselves, which saves the next walk. */
  advance(from: Oid, to: Oid, topic?: Oid): void {
    if (from !== this.tip || (topic !== undefined && !this.walked.has(topic))) return;
    this.tip = to;
    if (topic === undefined) return;
    for (const commit of reachable(this.graph, [topic], this.merged)) this.merged.add(commit);
  }
}
