// A stretch of history. It stays in the bytes that `git rev-list --timestamp --parents` printed,
// with no object for each commit, since one topic can have a hundred thousand.
import type { Oid } from '../model/objects.ts';

const [space, lineFeed] = [0x20, 0x0a];

/** A commit's place is its line. A parent that is not in the graph has the place -1. */
export class CommitGraph {
  readonly size: number;
  /** Where the id of each place starts. */
  private readonly starts: Uint32Array;
  /** A hash table of places, each plus one. */
  private readonly slots: Uint32Array;
  /** The first two parents of each place, as far as they have been looked up, each plus two. */
  private readonly links: Uint32Array;
  /** All zeros, but during a `reach`. */
  private readonly isMet: Uint8Array;
  private readonly idLength: number;
  private readonly sought = Buffer.alloc(64);

  constructor(readonly text: Buffer) {
    let size = 0;
    for (let at = 0; (at = text.indexOf(lineFeed, at) + 1) > 0;) size++;
    this.size = size;
    this.starts = new Uint32Array(size);
    this.slots = new Uint32Array(2 * size + 1);
    this.links = new Uint32Array(2 * size);
    this.isMet = new Uint8Array(size);
    const first = text.indexOf(space) + 1;
    this.idLength = text.toString('latin1', first, first + 65).search(/\s/);
    for (let [place, at] = [0, 0]; place < size; place++) {
      while (text[at++] !== space);
      this.starts[place] = at;
      this.slots[this.slotOf(text, at)] = place + 1;
      for (at += this.idLength; text[at++] === space;) at += this.idLength;
    }
  }

  placeOf(id: Oid): number {
    if (id.length !== this.idLength) return -1;
    this.sought.write(id, 'latin1');
    return this.find(this.sought, 0);
  }

  has(id: Oid): boolean {
    return this.placeOf(id) >= 0;
  }

  /** Its parents, in the graph or not. */
  get(id: Oid): Oid[] | undefined {
    const place = this.placeOf(id);
    return place < 0 ? undefined : this.parentStarts(place).map((start) => this.idFrom(start));
  }

  idAt(place: number): Oid {
    return this.idFrom(this.starts[place] ?? 0);
  }

  /** The committer's, in seconds. */
  timeAt(place: number): number {
    const end = (this.starts[place] ?? 1) - 1;
    return Number(this.text.toString('latin1', this.text.lastIndexOf(lineFeed, end) + 1, end));
  }

  parentsAt(place: number): number[] {
    return this.addParents(place, []);
  }

  /** The commits that `from` reaches without entering the places that are `known`; at most `limit`. */
  reach(from: readonly Oid[], known?: Pick<Set<number>, 'has'>, limit = Infinity): CommitSet {
    const [found, isMet] = [new Array<number>(), this.isMet];
    const stack = from.map((id) => this.placeOf(id));
    for (let place; found.length < limit && (place = stack.pop()) !== undefined;) {
      if (place < 0 || isMet[place] || known?.has(place)) continue;
      isMet[place] = 1;
      found.push(place);
      this.addParents(place, stack);
    }
    for (const place of found) isMet[place] = 0;
    return new CommitSet(this, found);
  }

  /** The commits that reach one of these. The graph must have children before their parents. */
  above(commits: Pick<CommitSet, 'places'>): CommitSet {
    const [found, isMet] = [[...new Set(commits.places)], new Uint8Array(this.size)];
    for (const place of found) isMet[place] = 1;
    for (let place = this.size - 1; place >= 0; place--) {
      if (!isMet[place] && this.parentsAt(place).some((parent) => isMet[parent])) {
        isMet[place] = 1;
        found.push(place);
      }
    }
    return new CommitSet(this, found);
  }

  /** Those of these places that are no parent of another, in the graph's order. */
  headsAmong(places: readonly number[]): Oid[] {
    const below = new Set(places.flatMap((place) => this.parentsAt(place)));
    return new CommitSet(
      this,
      places.filter((place) => !below.has(place)),
    ).list();
  }

  /** The places of the first-parent line of `tip`, newest first. */
  lineOf(tip: Oid): number[] {
    const line: number[] = [];
    for (let at = this.placeOf(tip); at >= 0; at = this.parentsAt(at)[0] ?? -1) line.push(at);
    return line;
  }

  private addParents(place: number, list: number[]): number[] {
    const { text, idLength, links } = this;
    let end = (this.starts[place] ?? 0) + idLength;
    for (let index = 0; text[end] === space; end += idLength + 1, index++) {
      list.push(
        index < 2
          ? (links[2 * place + index] ||= this.find(text, end + 1) + 2) - 2
          : this.find(text, end + 1),
      );
    }
    return list;
  }

  private parentStarts(place: number): number[] {
    const { text, idLength } = this;
    const found: number[] = [];
    for (let end = (this.starts[place] ?? 0) + idLength; text[end] === space; end += idLength + 1) {
      found.push(end + 1);
    }
    return found;
  }

  private idFrom(start: number): Oid {
    return this.text.toString('latin1', start, start + this.idLength);
  }

  private find(bytes: Buffer, start: number): number {
    return (this.slots[this.slotOf(bytes, start)] ?? 0) - 1;
  }

  /** The slot that holds this id, or else the free one where it belongs. */
  private slotOf(bytes: Buffer, start: number): number {
    const { slots, starts, text, idLength } = this;
    let hash = 0;
    for (let at = start; at < start + 8; at++) {
      hash = (Math.imul(hash, 61) + (bytes[at] ?? 0)) >>> 0;
    }
    for (let slot = hash % slots.length; ; slot = (slot + 1) % slots.length) {
      const held = slots[slot];
      if (!held) return slot;
      const other = starts[held - 1] ?? 0;
      let same = 0;
      while (same < idLength && bytes[start + same] === text[other + same]) same++;
      if (same === idLength) return slot;
    }
  }
}

/** Some of a graph's commits. */
export class CommitSet {
  private index: Set<number> | undefined;

  constructor(
    private readonly graph: CommitGraph,
    readonly places: readonly number[],
  ) {}

  get size(): number {
    return this.places.length;
  }

  get placeSet(): ReadonlySet<number> {
    return (this.index ??= new Set(this.places));
  }

  has(id: Oid): boolean {
    return this.placeSet.has(this.graph.placeOf(id));
  }

  /** The first `limit`, in the graph's order. */
  list(limit = Infinity): Oid[] {
    const sorted = Uint32Array.from(this.places).sort().subarray(0, limit);
    return Array.from(sorted, (place) => this.graph.idAt(place));
  }

  /** How many of them the other has too. */
  countIn(other: Pick<CommitSet, 'has'>): number {
    if (other instanceof CommitSet && other.size < this.size) return other.countIn(this);
    let shared = 0;
    for (const place of this.places) shared += Number(other.has(this.graph.idAt(place)));
    return shared;
  }
}
