// Gets refs to every URL of a remote: in one atomic push where that can be had, and else in stages,
// each of which leaves the remote in a state that other clones can use.
import type { Context } from '../../context.ts';
import { listRemote } from '../../git/fetch.ts';
import {
  batchesOf,
  type Destination,
  fitsOnePush,
  hasSeveralUrls,
  lacksAtomic,
  push,
  type PushItem,
  type PushResult,
  pushUrls,
  type Receipt,
} from '../../git/push.ts';
import { withoutLogin, withoutPassword } from '../../git/remote.ts';
import type { Oid } from '../../model/objects.ts';
import { fixupRefs } from '../../store/fixups/fixups.ts';
import { pinRefs } from '../../store/pins.ts';

export interface RefToPush extends PushItem {
  /** While the remote has this other ref, a leased ref that is gone there was deleted on purpose. */
  ledgerRef?: string;
  /** Whether we keep this commit reachable, so that a mirror which has fallen behind may lose it. */
  keeps?: (id: Oid) => boolean | Promise<boolean>;
}

export interface Outcome extends Receipt {
  /** For one of several URLs: as it can be typed, with no password. */
  address?: string;
  isDone: boolean;
  said: string[];
}

/** An outcome for each URL, in their order. */
export async function deliver(
  context: Context,
  remote: string,
  refs: readonly RefToPush[],
): Promise<Outcome[]> {
  if (!hasSeveralUrls(context.repo, remote)) {
    return [await new Pusher(context, { remote }).send(refs)];
  }
  // By name, so that hooks see the name. Only a URL that needs more than that is then pushed to alone.
  const all = fitsOnePush(refs) ? await push(context, { remote }, refs, ['--atomic']) : undefined;
  const outcomes: Outcome[] = [];
  for (const [index, url] of (await pushUrls(context.repo, remote)).entries()) {
    const receipt = all?.receipts.find((each) => each.url === withoutLogin(url));
    const needsMore = !all || (receipt ? isOutrun(receipt) : lacksAtomic(all));
    const outcome = needsMore
      ? await new Pusher(context, { remote, url }, index > 0).send(refs)
      : { ...(receipt ?? emptyReceipt()), isDone: receipt?.refused.size === 0, said: all.said };
    outcomes.push({ ...outcome, url: withoutLogin(url), address: withoutPassword(url) });
  }
  return outcomes;
}

/** Whether git itself held back, since the remote has something else than we thought. */
export function isOutrun({ refused }: Receipt): boolean {
  return [...refused.values()].some((why) => why.startsWith('[rejected]'));
}

function emptyReceipt(): Receipt {
  return { url: '', taken: [], current: [], refused: new Map() };
}

class Pusher {
  private isAtomic = true;

  constructor(
    private readonly context: Context,
    private readonly to: Destination,
    private readonly isMirror = false,
  ) {}

  async send(refs: readonly RefToPush[]): Promise<Outcome> {
    const outcome = await this.attempt(refs);
    const amended = outcome.taken.length === 0 && (await this.withNewLeases(refs, outcome));
    return amended ? this.send(amended) : outcome;
  }

  private async attempt(refs: readonly RefToPush[]): Promise<Outcome> {
    const { context, to } = this;
    if (this.isAtomic) {
      const isOnePush = fitsOnePush(refs);
      const result = isOnePush ? await push(context, to, refs, ['--atomic']) : undefined;
      if (result && !lacksAtomic(result)) return sumOf([result]);
      if (result) this.giveUpAtomic();
    }
    // What git would refuse halfway is found first, so that a lost race still sends nothing.
    const trial = await this.pushEach(batchesOf(refs), ['--dry-run', '--no-verify']);
    if (!trial.isDone) return { ...trial, taken: [] };
    const stages = [0, 1, 2, 3].map((stage) => refs.filter((each) => this.stageOf(each) === stage));
    return this.pushEach(stages.flatMap(batchesOf), []);
  }

  /** A ledger must never name a fixup that is not there, nor a branch lose a commit that no log keeps. */
  private stageOf({ ref, id }: RefToPush): number {
    if (id === null) return 3;
    if (ref.startsWith(fixupRefs) || ref.startsWith(pinRefs)) return 0;
    return ref.startsWith('refs/heads/') && !this.isAtomic ? 2 : 1;
  }

  /** Up to the first that fails. */
  private async pushEach(
    batches: readonly PushItem[][],
    flags: readonly string[],
  ): Promise<Outcome> {
    const results: PushResult[] = [];
    for (const batch of batches) {
      const run = (): Promise<PushResult> =>
        push(this.context, this.to, batch, [...(this.isAtomic ? ['--atomic'] : []), ...flags]);
      let result = await run();
      if (this.isAtomic && lacksAtomic(result)) {
        this.giveUpAtomic();
        result = await run();
      }
      results.push(result);
      if (!result.isDone) break;
    }
    return sumOf(results);
  }

  private giveUpAtomic(): void {
    const { remote, url = remote } = this.to;
    this.isAtomic = false;
    this.context.listener.note({
      message: `'${withoutLogin(url)}' has no atomic push, so the records go first and the branch last`,
    });
  }

  /** Undefined unless some refusal can be overcome without losing anybody's work. */
  private async withNewLeases(
    refs: readonly RefToPush[],
    { refused }: Outcome,
  ): Promise<RefToPush[] | undefined> {
    const { context, to, isMirror } = this;
    const held = refs.filter(
      ({ ref, lease }) =>
        (lease ?? isMirror) && /^\[rejected\] \((stale|non-fast)/.test(refused.get(ref) ?? ''),
    );
    if (held.length === 0) return undefined;
    const branches = held.map(({ ref }) => ref).filter((ref) => ref.startsWith('refs/heads/'));
    const present = await listRemote(context, to.url ?? to.remote, [
      'refs/reintegrate/*',
      ...branches,
    ]);
    const leases = new Map<RefToPush, Oid | undefined>();
    for (const item of held) {
      const { ref, ledgerRef = ref, lease, keeps } = item;
      const id = present.get(ref);
      // A lease on a ref that was deleted there can never be met, and no fetch need tell us so.
      const mayGoOn =
        id === undefined ? isMirror || !present.has(ledgerRef) : isMirror && (await keeps?.(id));
      if (mayGoOn && id !== lease) leases.set(item, id);
    }
    if (leases.size === 0) return undefined;
    return refs.flatMap((item) => {
      const lease = leases.get(item);
      return !leases.has(item) ? item : (item.id ?? lease) ? { ...item, lease } : [];
    });
  }
}

function sumOf(results: readonly PushResult[]): Outcome {
  const receipts = results.flatMap((result) => result.receipts);
  return {
    url: receipts[0]?.url ?? '',
    taken: receipts.flatMap(({ taken }) => taken),
    current: receipts.flatMap(({ current }) => current),
    refused: new Map(receipts.flatMap(({ refused }) => [...refused])),
    isDone: results.every(({ isDone }) => isDone),
    said: results.at(-1)?.said ?? [],
  };
}
