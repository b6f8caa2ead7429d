// The fixup commits that we record for a branch, under refs/reintegrate/fixups/<name>/.
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { listRefs } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import { firstLine } from '../../wording.ts';
import { copyRef } from '../remote-copies.ts';
import { mayBeNameOf } from '../upgrade/names.ts';
import { factsIn, type FixupFacts } from './facts.ts';
import { FixupLedger, type FixupState, isGone, ledgerRefs } from './ledger.ts';
import { freeName, isNameOf, serialOf, withoutSerial } from './names.ts';

export const fixupRefs = 'refs/reintegrate/fixups/';

export interface RecordedFixup extends FixupFacts {
  readonly ref: string;
  readonly commit: Oid;
  /** The name of the topic that it was recorded for. */
  readonly topic: string;
  /** Whether that is known from more than the name of the ref, which may be another topic's too. */
  readonly isStated: boolean;
  readonly subject: string;
}

/** Changes are made in memory; `updates` gives them for the caller's transaction. */
export class Fixups {
  readonly prefix: string;
  /** The commits that were given up since it was opened, each with what takes its place. */
  readonly givenUp = new Map<Oid, Oid | null>();
  private readonly current: Map<string, RecordedFixup>;

  private constructor(
    private readonly repo: Repository,
    readonly sheet: string,
    private readonly stored: readonly RecordedFixup[],
    readonly ledger: FixupLedger,
  ) {
    this.prefix = `${fixupRefs}${sheet}/`;
    this.current = new Map(stored.map((fixup) => [fixup.ref, fixup]));
  }

  /** With `remote`, our copy of what that remote has, under the refs that it has there. */
  static async open(repo: Repository, sheet: string, remote?: string): Promise<Fixups> {
    const place = (ref: string): string => (remote === undefined ? ref : copyRef(remote, ref));
    const prefix = `${fixupRefs}${sheet}/`;
    const [refs, ledger] = await Promise.all([
      listRefs(repo, place(prefix)),
      FixupLedger.open(repo, place(ledgerRefs + sheet)),
    ]);
    const read = [...refs].map(async ([ref, id]) =>
      (await repo.objects.info(id))?.type === 'commit'
        ? readFixup(repo, prefix, ref.slice(place(prefix).length), id)
        : [],
    );
    return new Fixups(repo, sheet, (await Promise.all(read)).flat(), ledger);
  }

  /** Those of one topic are oldest first. */
  get all(): RecordedFixup[] {
    const serial = ({ ref, topic }: RecordedFixup): number =>
      serialOf(ref.slice(this.prefix.length), topic);
    return [...this.current.values()].sort((one, other) => serial(one) - serial(other));
  }

  of(topic: string): RecordedFixup[] {
    return this.all.filter((fixup) =>
      fixup.isStated ? fixup.topic === topic : isNameOf(fixup.ref.slice(this.prefix.length), topic),
    );
  }

  at(ref: string): RecordedFixup | undefined {
    return this.current.get(ref);
  }

  holding(commit: Oid | null): RecordedFixup | undefined {
    return [...this.current.values()].find((fixup) => fixup.commit === commit);
  }

  /** The refs have the last word: deleting one by hand drops it, and putting it back revives it. */
  stateOf(commit: Oid): FixupState | undefined {
    const { state, ref } = this.ledger.entries.get(commit) ?? {};
    if (this.holding(commit)) return state === 'unlisted' ? state : 'live';
    return ref !== undefined && !isGone(state) ? 'dropped' : state;
  }

  /** The fixup that this ref had, if it is gone. */
  lostAt(ref: string): Oid | undefined {
    if (this.at(ref)) return undefined;
    return [...this.ledger.entries].findLast(
      ([commit, entry]) => entry.ref === ref && !this.holding(commit),
    )?.[0];
  }

  /** The fixup that has this commit's change already, or a new one. */
  async add(topic: string, commit: Oid): Promise<RecordedFixup> {
    for (const fixup of this.of(topic)) {
      if (!(await isSameChange(this.repo, fixup.commit, commit))) continue;
      this.ledger.change(fixup.commit, { state: 'live', ref: fixup.ref });
      return fixup;
    }
    const fixup = await readFixup(this.repo, this.prefix, this.freeName(topic), commit);
    this.put(fixup);
    this.ledger.change(commit, { state: 'live', ref: fixup.ref });
    return fixup;
  }

  /** Gives it another ref. */
  move(fixup: RecordedFixup, ref: string): void {
    this.unlink(fixup);
    this.put({ ...fixup, ref });
    this.ledger.change(fixup.commit, { ref });
  }

  freeName(topic: string, alsoTaken: readonly string[] = []): string {
    const taken = [...this.current.keys(), ...alsoTaken];
    // These count for other topics too: git cannot delete `ui` and create `ui/v2` in one push.
    const former = [...this.ledger.entries.values()].flatMap(({ ref }) => ref ?? []);
    return freeName(
      topic,
      [...taken, ...former].map((ref) => ref.slice(this.prefix.length)),
    );
  }

  put(fixup: RecordedFixup): void {
    this.current.set(fixup.ref, fixup);
  }

  /** Takes away the ref alone. */
  unlink({ ref }: RecordedFixup): void {
    this.current.delete(ref);
  }

  /** Takes away every ref of this commit, for good. */
  retire(commit: Oid, state: 'removed' | 'dropped'): void {
    for (let fixup; (fixup = this.holding(commit));) {
      this.unlink(fixup);
      this.ledger.change(commit, { ref: fixup.ref });
    }
    this.ledger.change(commit, { state });
    if (state === 'dropped') this.givenUp.set(commit, null);
  }

  /** Drops a fixup whose ref has come to hold another commit. */
  replace(commit: Oid, by: Oid): void {
    this.retire(commit, 'dropped');
    this.givenUp.set(commit, by);
  }

  /** Puts back the ref of a fixup that left with its topic, if this clone still has the commit. */
  async revive(ref: string): Promise<void> {
    const entries = [...this.ledger.entries].filter(
      ([, entry]) => entry.ref === ref && entry.state === 'removed',
    );
    const [commit] = entries.at(-1) ?? [];
    if (!commit || this.at(ref) || !(await this.repo.objects.info(commit))) return;
    this.put(await readFixup(this.repo, this.prefix, ref.slice(this.prefix.length), commit));
    this.ledger.change(commit, { state: 'live' });
  }

  async updates(): Promise<RefUpdate[]> {
    const before = new Map(this.stored.map(({ ref, commit }) => [ref, commit]));
    const refs = [...new Set([...before.keys(), ...this.current.keys()])].map((ref) => ({
      ref,
      from: before.get(ref) ?? null,
      to: this.at(ref)?.commit ?? null,
    }));
    return [...refs, ...(await this.ledger.updates())].filter(({ from, to }) => from !== to);
  }
}

async function readFixup(
  repo: Repository,
  prefix: string,
  name: string,
  commit: Oid,
): Promise<RecordedFixup> {
  const { message } = await readCommit(repo, commit);
  const facts = factsIn(message);
  // A ref that was given another topic's name by hand is meant for that topic.
  const stated = facts.owner && mayBeNameOf(name, facts.owner.id) ? facts.owner.id : undefined;
  const topic = stated ?? withoutSerial(name);
  return {
    ...facts,
    ref: prefix + name,
    commit,
    topic,
    isStated: stated !== undefined,
    subject: firstLine(message),
  };
}

export async function isSameChange(repo: Repository, one: Oid, other: Oid): Promise<boolean> {
  const treesOf = async (id: Oid): Promise<string> => {
    const { tree, parents } = await readCommit(repo, id);
    return [tree, ...(await Promise.all(parents.map((parent) => treeOf(repo, parent))))].join();
  };
  return (await treesOf(one)) === (await treesOf(other));
}
