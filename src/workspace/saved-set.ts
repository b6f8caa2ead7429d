// A branch's resolutions and fixups as plain data, from and to its files and its repository. In the
// repository each has the form that follows from its files, so that every folder builds alike.
import { personIn, readCommit } from '../git/commit-object.ts';
import { commitChange, cutOutChange } from '../git/partial-change.ts';
import type { Repository } from '../git/repository.ts';
import type { StopFixup } from '../model/conflict.ts';
import type { Oid, RefUpdate } from '../model/objects.ts';
import { factsIn, fixupMessage } from '../store/fixups/facts.ts';
import { Fixups } from '../store/fixups/fixups.ts';
import { nameOfResolution, type StoredResolution } from '../store/resolution-codec.ts';
import { Resolutions } from '../store/resolutions.ts';
import { firstLine } from '../wording.ts';
import {
  idOfFixup,
  idOfResolution,
  readFixup,
  readResolution,
  type SavedFixup,
  type SavedResolution,
} from './saved-codec.ts';
import type { SavedFiles } from './saved-files.ts';

export class SavedSet {
  /** Each by its id. Fixups are in the order in which they apply. */
  readonly fixups = new Map<string, SavedFixup>();
  readonly resolutions = new Map<string, SavedResolution>();
  private readonly idsByCommit = new Map<Oid, string>();

  static async ofRepository(repo: Repository, branch: string): Promise<SavedSet> {
    const set = new SavedSet();
    const [store, fixups] = await Promise.all([Resolutions.open(repo), Fixups.open(repo, branch)]);
    for (const { commit, topic } of fixups.all) await set.addCommit(repo, commit, topic);
    for (const each of await standingOn(store, branch)) set.addStored(each);
    return set;
  }

  async addFiles(repo: Repository, files: SavedFiles, names: readonly string[]): Promise<this> {
    for (const name of names) {
      const [item, shown] = [files.read(name), `${files.shown}/${name}`];
      if (name.startsWith('fixup')) this.addFixup(await readFixup(repo, item, shown));
      else this.addResolution(await readResolution(repo, item, shown));
    }
    return this;
  }

  get ids(): string[] {
    return [...this.fixups.keys(), ...this.resolutions.keys()];
  }

  /** Two people may have saved the same, each with something that the other lacks. */
  addFixup(saved: SavedFixup): string {
    const id = idOfFixup(saved);
    const first = this.fixups.get(id) ?? saved;
    this.fixups.set(id, {
      ...first,
      landed: [...new Set([...first.landed, ...saved.landed])].sort(),
    });
    return id;
  }

  addResolution(saved: SavedResolution): void {
    const id = idOfResolution(saved);
    const first = this.resolutions.get(id) ?? saved;
    const links = new Map([...saved.fixups, ...first.fixups].map((link) => [link.id, link]));
    this.resolutions.set(id, {
      ...first,
      fixups: [...links.values()].sort((one, other) => (one.id < other.id ? -1 : 1)),
    });
  }

  /** `known` is what resolutions know it by, if that is not the commit. */
  async addCommit(repo: Repository, commit: Oid, topic: string, known = commit): Promise<void> {
    const { message, author } = await readCommit(repo, commit);
    const { partner, landed = [] } = factsIn(message);
    const facts = {
      subject: firstLine(message),
      author: personIn(author),
      topic,
      partner: partner?.id,
      landed,
    };
    this.idsByCommit.set(known, this.addFixup({ ...(await cutOutChange(repo, commit)), ...facts }));
  }

  /** Its fixups must have been added. */
  addStored(stored: StoredResolution): void {
    const fixups = (stored.fixups ?? []).flatMap((fixup) => {
      const id = this.idsByCommit.get(fixup.id);
      return id === undefined ? [] : { id, needs: fixup.needs?.id };
    });
    this.addResolution({ ...stored, fixups });
  }

  add(other: SavedSet, isWanted: (id: string) => boolean): this {
    for (const [id, saved] of other.fixups) if (isWanted(id)) this.addFixup(saved);
    for (const [id, saved] of other.resolutions) if (isWanted(id)) this.addResolution(saved);
    return this;
  }

  /** What makes the branch have exactly these. Other branches' resolutions stay, unless it is to be `alone`. */
  async changes(
    repo: Repository,
    branch: string,
    alone: boolean,
  ): Promise<{ fixups: Fixups; updates: RefUpdate[] }> {
    const [store, fixups] = await Promise.all([Resolutions.open(repo), Fixups.open(repo, branch)]);
    const commits = new Map<string, Oid>();
    for (const [id, saved] of this.fixups) commits.set(id, await commitOfSaved(repo, saved));
    // The order of their refs is the order in which they apply.
    const wanted = (topic: string): string =>
      [...this.fixups]
        .flatMap(([id, saved]) => (saved.topic === topic ? commits.get(id) : []))
        .join();
    const stale = fixups.all.filter(
      ({ topic }) =>
        fixups
          .of(topic)
          .map(({ commit }) => commit)
          .join() !== wanted(topic),
    );
    for (const { commit } of stale) fixups.retire(commit, 'dropped');
    for (const [id, { topic }] of this.fixups) await fixups.add(topic, commits.get(id) ?? '');

    const standing = await standingOn(store, branch);
    if (alone && !store.isEmpty) store.clear();
    const names = new Set<string>();
    for (const saved of this.resolutions.values()) {
      const own = saved.fixups.flatMap(({ id, needs }): StopFixup | [] => {
        const [fixup, commit] = [this.fixups.get(id), commits.get(id)];
        if (!fixup || !commit) return [];
        const { before, after, topic, author } = fixup;
        return {
          id: commit,
          before,
          after,
          branch,
          topic,
          author,
          needs: needs ? { id: needs } : undefined,
        };
      });
      const resolution = {
        ...saved,
        branch,
        sheet: branch,
        forgotten: false,
        fixups: own.length > 0 ? own : undefined,
      };
      names.add(nameOfResolution(resolution));
      await store.put(resolution);
    }
    for (const each of alone ? [] : standing) if (!names.has(each.name)) await store.forget(each);
    return { fixups, updates: await store.updates() };
  }
}

/** It names no version of its topics, since not every folder would have that. */
export function commitOfSaved(repo: Repository, saved: SavedFixup): Promise<Oid> {
  const { subject, author, topic, partner, landed } = saved;
  const facts = {
    owner: { id: topic },
    partner: partner ? { id: partner } : undefined,
    landed,
    needsNoLine: true,
  };
  return commitChange(repo, saved, fixupMessage(subject, facts), author);
}

async function standingOn(store: Resolutions, branch: string): Promise<StoredResolution[]> {
  return (await store.all()).filter((each) => !each.forgotten && each.branch === branch);
}
