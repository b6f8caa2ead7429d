import type { Context } from '../../context.ts';
import { digest } from '../../digest.ts';
import { forgetListedRefs, listRefs, readRef, updateRefs } from '../../git/refs.ts';
import { inLanes } from '../../lanes.ts';
import type { RefUpdate } from '../../model/objects.ts';
import type { Notice } from '../../model/report.ts';
import { keyOfWant, nameOfWant, type ReplyItem, type Want } from '../../model/source.ts';
import { collecting, type Problem } from '../../problem.ts';
import type { PlacedWant } from '../../replay/plan/fetched-topics.ts';
import { Replies } from '../../store/replies.ts';
import { listSheets } from '../../store/sheets.ts';
import { count } from '../../wording.ts';
import { listRequests } from './list-requests.ts';
import { SourceReader } from './source-reader.ts';

// Gets the topics that sheets take from pull requests and other repositories: first the forge's
// answer, then one `git fetch` for each source, several at once.
const stagingRefs = 'refs/reintegrate/incoming/';
const sourcesAtOnce = 4;

export class SourceFetcher {
  /** By the key of the want. */
  readonly failures = new Map<string, Problem[]>();
  private readonly asked = new Set<string>();

  constructor(
    private readonly context: Context,
    private readonly remote: string,
  ) {}

  /** `all` are the wants of every sheet, whose replies are kept. */
  async fetch(
    wants: readonly PlacedWant[],
    all: readonly PlacedWant[],
  ): Promise<Notice | undefined> {
    const { context, asked } = this;
    const { repo } = context;
    const bySource = new Map<string, PlacedWant[]>();
    for (const placed of wants) {
      const [name, source] = [`${keyOfWant(placed.want)} ${placed.pin ?? ''}`, placed.want.source];
      if (!asked.has(name)) bySource.set(source, [...(bySource.get(source) ?? []), placed]);
      asked.add(name);
    }
    if (bySource.size === 0) return undefined;

    // What a killed fetch left must not pass for what a source has now.
    await updateRefs(repo, await this.stagedRemovals(), 'reintegrate: fetch');
    const replies = await Replies.open(repo, await listSheets(repo));
    const news: string[] = [];
    await inLanes([...bySource], sourcesAtOnce, async ([source, own]) => {
      news.push(...(await this.fetchSource(source, own, replies)));
    });
    await replies.save(
      all.map(({ want }) => want),
      await this.stagedRemovals(),
    );
    if (this.failures.size > 0 && news.length === 0) return undefined;
    return {
      message:
        news.length > 0
          ? 'Fetched topics:'
          : `${count(bySource.size, 'source has', 'sources have')} nothing new.`,
      details: news.sort(),
    };
  }

  private async fetchSource(
    source: string,
    wants: readonly PlacedWant[],
    replies: Replies,
  ): Promise<string[]> {
    const { context, remote } = this;
    const fail = (failed: readonly PlacedWant[], problems: readonly Problem[]): void => {
      const placed = problems.map((problem) => ({ ...problem, at: failed[0]?.at }));
      for (const { want } of failed) {
        this.failures.set(keyOfWant(want), placed);
        replies.outdate(want);
      }
    };
    const attempt = async <T>(
      own: readonly PlacedWant[],
      task: () => Promise<T>,
    ): Promise<T | undefined> => {
      const problems: Problem[] = [];
      const result = await collecting(problems, task);
      if (problems.length > 0) fail(own, problems);
      return result;
    };

    const reader = await attempt(wants, () =>
      Promise.resolve(
        new SourceReader(context, source || remote, `${stagingRefs}${digest(source)}/`),
      ),
    );
    if (!reader) return [];
    // A forge that is down does not keep git from fetching the plain refs.
    const ofForge = wants.filter(({ want }) => want.kind !== 'ref');
    const listed = await attempt(ofForge, () =>
      listRequests(
        context,
        remote,
        ofForge.map(({ want }) => want),
        replies,
      ),
    );
    const open = wants.filter((placed) => listed ?? !ofForge.includes(placed));
    const isRead = await attempt(open, () =>
      reader.fetch(open, listed ?? new Map()).then(() => true),
    );

    const news: string[] = [];
    for (const placed of isRead ? open : []) {
      const { want } = placed;
      const items = await attempt([placed], () =>
        reader.itemsFor(placed, listed?.get(keyOfWant(want))),
      );
      if (!items) continue;
      news.push(...changesIn(want, replies.to(want)?.items ?? [], items));
      replies.set(
        want,
        items,
        (want.kind === 'ref' && source === '' && (await readRef(context.repo, want.ref))) ||
          undefined,
      );
    }
    return news;
  }

  private async stagedRemovals(): Promise<RefUpdate[]> {
    const { repo } = this.context;
    forgetListedRefs(repo);
    return [...(await listRefs(repo, stagingRefs))].map(([ref, from]) => ({ ref, from, to: null }));
  }
}

function changesIn(
  want: Want,
  before: readonly ReplyItem[],
  after: readonly ReplyItem[],
): string[] {
  const [old, now] = [before, after].map(
    (items) =>
      new Map(
        items.flatMap(({ commit, request }) =>
          commit ? [[nameOfWant(want).replace('*', String(request?.number)), commit]] : [],
        ),
      ),
  ) as [Map<string, string>, Map<string, string>];
  const named = (word: string, names: string[]): string[] =>
    names.length > 5
      ? [`${nameOfWant(want)}: ${names.length} ${word}`]
      : names.map((name) => `${name}: ${word}`);
  return [
    ...named(
      'new',
      [...now.keys()].filter((name) => !old.has(name)),
    ),
    ...named(
      'changed',
      [...now.keys()].filter((name) => old.has(name) && old.get(name) !== now.get(name)),
    ),
    ...named(
      want.kind === 'query' ? 'no longer matched' : 'gone',
      [...old.keys()].filter((name) => !now.has(name)),
    ),
  ];
}
