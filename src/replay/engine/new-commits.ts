// Which commits a topic would bring into the tip. One walk of history serves a whole build, however
// often it goes back.
import { CommitGraph, type CommitSet } from '../../git/commit-graph.ts';
import { independentOf, isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid } from '../../model/objects.ts';
import { graphAbove } from '../../store/walks.ts';

export class NewCommits {
  private graph = new CommitGraph(Buffer.alloc(0));
  private walked = new Set<Oid>();
  /** The tip that the walk left out. */
  private root: Oid = '';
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

  /** Whether it is certain that the topic brings anything. Wrong dates can hide from the walk that the root has it. */
  async isSurelyNew(tip: Oid, topic: Oid): Promise<boolean> {
    if ((await this.brings(tip, topic)).size === 0) return false;
    const { root } = this;
    const lacked = this.lacked.get(root) ?? independentOf(this.repo.git, root, this.topics);
    this.lacked.set(root, lacked);
    return (await lacked).includes(topic);
  }

  /** The walk answers, if it has both. */
  async isBuiltOn(commit: Oid, topic: Oid): Promise<boolean> {
    const { graph } = this;
    return graph.has(commit) && graph.has(topic)
      ? graph.reach([commit]).has(topic)
      : isAncestor(this.repo.git, topic, commit);
  }

  /** Notes a step, which saves a walk. */
  advance(from: Oid, to: Oid, topic?: Oid): void {
    if (from !== to) this.steps.set(to, { from, topic });
  }

  private async follow(tip: Oid, topic: Oid): Promise<void> {
    const isKnown = (id: Oid): boolean => this.walked.has(id) || this.graph.has(id);
    let path = this.pathTo(tip, this.held.tip);
    if (path.root !== this.held.tip || ![topic, ...path.merged].every(isKnown)) {
      const { root, merged } = (path = this.pathTo(tip));
      if (root !== this.root || ![topic, ...merged].every(isKnown)) {
        this.walked = new Set([...this.topics, ...this.walked, ...merged, topic]);
        this.graph = await graphAbove(this.repo, [...this.walked], root);
        this.root = root;
      }
      this.held = { tip: root, places: new Set() };
    }
    const { places } = this.held;
    for (const place of this.graph.reach(path.merged, places).places) places.add(place);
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
