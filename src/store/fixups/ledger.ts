// What became of each fixup of a branch. A ref that is gone cannot say that it was dropped, so
// without this a fetch would bring it back. Of two clones' entries, the higher generation wins.
import * as v from 'valibot';
import { isAncestor } from '../../git/merge-base.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import { quote } from '../../wording.ts';
import {
  commitFile,
  formatVersion,
  OidSchema,
  parseStored,
  readStoredFile,
} from '../versioned-json.ts';

export const ledgerRefs = 'refs/reintegrate/fixup-ledgers/';
const ledgerFile = 'fixups.json';

/**
 * `unlisted`: its line was deleted in the editor, so it applies only where a line names it again.
 * `removed`: its ref went with its topic, but it still goes wherever its resolution is replayed.
 * `dropped`: it is not wanted at all.
 */
const states = ['live', 'unlisted', 'removed', 'dropped'] as const;

const LedgerEntrySchema = v.object({
  state: v.picklist(states),
  generation: v.pipe(v.number(), v.safeInteger()),
  /** Absent for one that only came along with a resolution. */
  ref: v.optional(v.string()),
  /** It left the sheet since its conflict was resolved anew. */
  isReplaced: v.optional(v.boolean()),
  /** For each of its topics that was pruned: a commit of the base that has that topic. */
  landed: v.optional(v.array(v.tuple([v.string(), OidSchema]))),
});

const LedgerSchema = v.object({
  version: v.literal(formatVersion),
  fixups: v.record(OidSchema, LedgerEntrySchema),
});

export type LedgerEntry = v.InferOutput<typeof LedgerEntrySchema>;
export type FixupState = LedgerEntry['state'];

/** Whether its ref is meant to be gone. */
export function isGone(state: FixupState | undefined): boolean {
  return state === 'removed' || state === 'dropped';
}

export class FixupLedger {
  private united: FixupLedger | undefined;
  private readonly storedText: string;

  private constructor(
    private readonly repo: Repository,
    private readonly ref: string,
    private readonly commit: Oid | null,
    /** By the fixup's commit. */
    readonly entries: Map<Oid, LedgerEntry>,
  ) {
    this.storedText = this.text();
  }

  static async open(repo: Repository, ref: string): Promise<FixupLedger> {
    const commit = await readRef(repo, ref);
    if (commit === null) return new FixupLedger(repo, ref, commit, new Map());
    const { fixups } = parseStored(
      LedgerSchema,
      await readStoredFile(repo, commit, ledgerFile),
      `the ledger of fixups in ${ref}`,
      `no fixup is lost without it: run 'git update-ref -d ${quote(ref)}'`,
    );
    return new FixupLedger(repo, ref, commit, new Map(Object.entries(fixups)));
  }

  change(commit: Oid, change: Partial<Omit<LedgerEntry, 'generation'>>): void {
    const before = this.entries.get(commit);
    const after = { state: 'live' as const, generation: 0, ...before, ...change };
    if (before && JSON.stringify(after) === JSON.stringify(before)) return;
    // A drop outranks the first recording, even one that we have not fetched yet.
    const generation = (before?.generation ?? (after.state === 'live' ? 0 : 1)) + 1;
    this.entries.set(commit, { ...after, generation });
  }

  unite(other: FixupLedger): void {
    const rank = (entry: LedgerEntry): string =>
      `${states.indexOf(entry.state)} ${entry.ref ?? ''} ${entry.landed?.join() ?? ''}`;
    for (const [commit, theirs] of other.entries) {
      const ours = this.entries.get(commit);
      const lead = ours
        ? ours.generation - theirs.generation || (rank(ours) < rank(theirs) ? -1 : 1)
        : -1;
      if (lead < 0) this.entries.set(commit, theirs);
    }
    this.united = other;
  }

  /** What stores it. After `unite` it goes on top of the other one, so that a push is a fast-forward. */
  async updates(): Promise<RefUpdate[]> {
    const { repo, ref, commit: from, united } = this;
    const isAhead =
      !united?.commit || (from !== null && (await isAncestor(repo.git, united.commit, from)));
    const parent = isAhead ? this : united;
    if (this.text() === parent.storedText) return [{ ref, from, to: parent.commit }];
    const to = await commitFile(
      repo,
      ledgerFile,
      this.text(),
      [parent.commit],
      'Update the ledger of fixups',
    );
    return [{ ref, from, to }];
  }

  private text(): string {
    const fixups = Object.fromEntries(
      [...this.entries].sort(([one], [other]) => (one < other ? -1 : 1)),
    );
    return `${JSON.stringify(v.parse(LedgerSchema, { version: formatVersion, fixups }), null, 1)}\n`;
  }
}
