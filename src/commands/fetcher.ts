import { type Context, silenced } from '../context.ts';
import { remoteNames } from '../git/remote.ts';
import type { Command } from '../model/command.ts';
import type { Notice } from '../model/report.ts';
import type { Settings } from '../model/settings.ts';
import { keyOfRemote, keyOfWant } from '../model/source.ts';
import { shortRef } from '../model/topic.ts';
import { Fatal, Refusal, unlessBadInput, withHints } from '../problem.ts';
import { type PlacedWant, wantsOf } from '../replay/plan/fetched-topics.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import { listSheets } from '../store/sheets.ts';
import { fetchAll } from './share/fetch.ts';
import { deepen } from './sources/deepen.ts';
import { SourceFetcher } from './sources/fetch-sources.ts';
import type { TargetBranch } from './target-branch.ts';

// --fetch, in its order: what the clones share, the remotes of the topics, their sources, and more
// history. It also decides which failures end the command.
export class Fetcher {
  private readonly sources: SourceFetcher;
  private readonly failedRemotes: string[] = [];

  constructor(
    private readonly context: Context,
    private readonly command: Command,
    private readonly settings: Settings,
    private readonly target: TargetBranch,
    private readonly tell: (notice: Notice) => void,
  ) {
    this.sources = new SourceFetcher(context, settings.remote);
  }

  async fetch(): Promise<void> {
    const { context, command, settings } = this;
    // A sheet that names only URLs needs no remote.
    const mayLackRemote =
      command.remote === undefined &&
      (command.import !== undefined || (await this.wants()).length > 0);
    const isShared = remoteNames(context.repo).includes(settings.remote) || !mayLackRemote;
    if (isShared) await this.fetchShared();
    await this.fetchNew();
  }

  /** What has not been asked for yet, as after a change to the sheet. */
  async fetchNew(): Promise<void> {
    const { context, settings } = this;
    const news = await this.sources.fetch(
      await this.wants(),
      await wantsOfSheets(context, await listSheets(context.repo)),
    );
    if (news) this.tell(news);
    // Landed topics are not found in a history that is cut off.
    await deepen(context, await this.names(), settings);
  }

  /** Returns the keys of what could not be fetched, if the command may go on without it. */
  async finish(): Promise<string[]> {
    const { context, command, settings, sources, failedRemotes } = this;
    // A line that this command has removed or parked no longer matters.
    const failed = (await this.wants())
      .map(({ want }) => keyOfWant(want))
      .filter((key) => sources.failures.has(key));
    const problems = [...new Set(failed.flatMap((key) => sources.failures.get(key) ?? []))];
    const builds = [command.rebuild, command.apply, command.graduate].some(Boolean);
    if (problems.length > 0 && (settings.onFailure === 'stop' || !builds)) {
      throw withHints(
        new Fatal(problems),
        'what was fetched before is kept; with --rebuild, --on-failure=hold builds without the rest',
      );
    }
    for (const problem of problems) context.listener.warn(problem);
    return [...failed, ...failedRemotes.map(keyOfRemote)];
  }

  private async fetchShared(): Promise<void> {
    const { context, settings } = this;
    const { news, clashes, unreachable } = await fetchAll(context, settings);
    this.tell({
      message: `Fetched from ${settings.remote}${news.length > 0 ? ':' : '; the sheets and resolutions have nothing new.'}`,
      details: news,
    });
    const only = this.target.given;
    const blocking = [...clashes]
      .filter(([name]) => name === (only ?? name))
      .map(([, problem]) => problem);
    for (const problem of clashes.values()) {
      if (!blocking.includes(problem)) context.listener.warn(problem);
    }
    // A contributor's server that is down must not cost an unattended build.
    const problems = [...unreachable.values()].flat();
    if (problems.length > 0 && settings.onFailure === 'stop') {
      throw new Fatal([...blocking, ...problems]);
    }
    for (const problem of problems) context.listener.warn(problem);
    this.failedRemotes.push(...unreachable.keys());
    if (blocking.length > 0) throw new Refusal(blocking);
  }

  private async wants(): Promise<PlacedWant[]> {
    return wantsOfSheets(this.context, await this.names());
  }

  /** The sheets that the command is about. A bare --fetch is about all. */
  private async names(): Promise<string[]> {
    const { context, command, target } = this;
    const all = await listSheets(context.repo);
    const isAboutOne =
      !command.all &&
      (target.given !== undefined || [command.rebuild, command.status].some(Boolean));
    const names = isAboutOne ? [await target.name(), shortRef(command.onto ?? '')] : all;
    return all.filter((name) => names.includes(name));
  }
}

async function wantsOfSheets(context: Context, names: readonly string[]): Promise<PlacedWant[]> {
  const wants: PlacedWant[] = [];
  for (const name of names) {
    // A sheet that does not parse is reported by whatever uses it.
    await unlessBadInput(async () =>
      wants.push(...(await wantsOf(context, await loadSheet(silenced(context), name)))),
    );
  }
  return wants;
}
