// Which commits a topic would bring into the tip. One walk of history serves a whole build, however
// often it goes back.
import { CommitGraph, type CommitSet } from '../../git/commit-graph.ts';
import { independentOf } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid } from '../../model/objects.ts';
import { graphAbove } from '../../store/walks.ts';

export class NewCommits {
  private graph = new CommitGraph(Buffer.alloc(0));
  private walked = new Set<Oid>();
  /** The tip that the walk left out. */
  private root: Oid | undefined;
  /** The steps that we made ourselves, by the tip that each gave. */
  private readonly steps = new Map<Oid, { from: Oid; topic: Oid | undefined }>();
  /** The places in the graph that this tip holds. */
  private held = { tip: '', places: new Set<number>() };
  /** By a root, topics that it surely lacks. */
  private readonly lacked = new Map<Oid, Promise<Oid[]>>();

  constructor(
    private readonly repo: Repository,
    private readonly topics: readonly Oid[],
  ) {}

  async brings(tip: Oid, topic: Oid): Promise<CommitSet> {
    await this.follow(tip, topic);
    return this.graph.reach([topic], this.held.places);
  }

  /** Whether it is certain that the tip lacked the topic before our steps. Wrong dates can mislead the walk in that. */
  async isOutside(tip: Oid, topic: Oid): Promise<boolean> {
    const { root } = this.pathTo(tip);
    const lacked = this.lacked.get(root) ?? independentOf(this.repo.git, root, this.topics);
    this.lacked.set(root, lacked);
    return (await lacked).includes(topic);
  }

  /** Notes a step, which saves a walk. */
  advance(from: Oid, to: Oid, topic?: Oid): void {
    if (from !== to) this.steps.set(to, { from, topic });
  }

  private async follow(tip: Oid, topic: Oid): Promise<void> {
    const isKnown = (id: Oid): boolean => this.walked.has(id) || this.graph.has(id);
    if (tip === this.held.tip && isKnown(topic)) return;
    const { root, merged } = this.pathTo(tip);
    if (root !== this.root || ![topic, ...merged].every(isKnown)) {
      this.walked = new Set([...this.topics, ...this.walked, ...merged, topic]);
      this.graph = await graphAbove(this.repo, [...this.walked], root);
      this.root = root;
      this.held = { tip: root, places: new Set() };
    }
    const since = this.pathTo(tip, this.held.tip);
    const places = since.root === this.held.tip ? this.held.places : new Set<number>();
    for (const place of this.graph.reach(since.merged, places).places) places.add(place);
    this.held = { tip, places };
  }

  /** What our steps merged on the way to `tip`, from `start` or else from the first of them. */
  private pathTo(tip: Oid, start?: Oid): { root: Oid; merged: Oid[] } {
    const merged: Oid[] = [];
    let root = tip;
    for (let step; root !== start && (step = this.steps.get(root)); root = step.from) {
      if (step.topic) merged.push(step.topic);
    }
    return { root, merged };
  }
}
