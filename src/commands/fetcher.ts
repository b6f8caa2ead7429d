// --fetch, in its order: what the clones share, the remotes of the topics, their sources, and more
// history. It also decides which failures end the command.
import { type Context, withSettings } from '../context.ts';
import { remoteNames, requireRemote } from '../git/remote.ts';
import { changesSheet, type Command } from '../model/command.ts';
import type { Notice } from '../model/report.ts';
import { keyOfQuery, keyOfRemote } from '../model/source.ts';
import { shortRef } from '../model/topic.ts';
import { Fatal, type Problem, Refusal, withHints } from '../problem.ts';
import { type PlacedQuery, queriesOf } from '../replay/plan/fetched-topics.ts';
import { listSheets } from '../store/sheets.ts';
import { readScope } from './change/scope.ts';
import { TopicRemotes } from './share/fetch-topics.ts';
import { fetchAll } from './share/fetch.ts';
import { deepen } from './sources/deepen.ts';
import { SourceFetcher } from './sources/fetch-sources.ts';

/** The command that fetches. */
interface Asker {
  context: Context;
  readonly command: Command;
  readonly given: string | undefined;
  name(): Promise<string>;
  notice(notice: Notice): void;
}

export class Fetcher {
  private readonly sources: SourceFetcher;
  private readonly remotes: TopicRemotes;

  /** `kept` are queries whose results must stay, though no sheet seems to have them. */
  constructor(
    private readonly it: Asker,
    kept: readonly PlacedQuery[] = [],
  ) {
    this.sources = new SourceFetcher(
      it.context,
      kept.map(({ query }) => query),
    );
    this.remotes = new TopicRemotes(it.context);
  }

  async fetch(): Promise<void> {
    const { context, command, given } = this.it;
    // A sheet that names only URLs needs no remote, and that may be the sheet which is about to be stored.
    const mayLackRemote =
      command.remote === undefined && (changesSheet(command) || (await this.queries()).length > 0);
    const isShared = remoteNames(context.repo).includes(context.settings.remote) || !mayLackRemote;
    const { news, clashes } = isShared
      ? await fetchAll(context)
      : { clashes: new Map<string, Problem>() };
    if (news) {
      this.it.notice({
        message: `Fetched from ${context.settings.remote}${news.length > 0 ? ':' : '; the sheets and resolutions have nothing new.'}`,
        details: news,
      });
    }
    const blocking: Problem[] = [];
    const scope =
      given === undefined || clashes.size === 0 ? undefined : await readScope(context, [given]);
    for (const [name, problem] of clashes) {
      if (!scope || [...scope.own, ...scope.shared].includes(name)) blocking.push(problem);
      else context.listener.warn(problem);
    }
    await this.fetchTopics(blocking);
  }

  /** Gets what a changed sheet names, and throws unless the command may go on without what has failed. */
  async finish(hasChangedSheet = false): Promise<void> {
    const { it, sources, remotes } = this;
    const { context, command } = it;
    if (hasChangedSheet) await this.fetchTopics();
    // A line that this command has removed or parked no longer matters.
    const queries = await this.queries();
    if (queries.length === 0 && !command.import && !command.workspace) {
      requireRemote(context.repo, context.settings.remote);
    }
    const failed = queries
      .map(({ query }) => keyOfQuery(query))
      .filter((key) => sources.failures.has(key));
    const problems = [...new Set(failed.flatMap((key) => sources.failures.get(key) ?? []))];
    const builds = [command.rebuild, command.rewind, command.apply, command.graduate].some(Boolean);
    if (problems.length > 0 && (context.settings.onFailure === 'stop' || !builds)) {
      throw withHints(
        new Fatal(problems),
        'what was fetched before is kept; with --rebuild, --on-failure=hold builds without the rest',
      );
    }
    for (const problem of problems) context.listener.warn(problem);
    it.context = withSettings(context, {
      unreachable: [...failed, ...remotes.failed.map(keyOfRemote)],
    });
  }

  /** What has not been asked for yet. `clashes` end the command, once the remotes have been fetched. */
  async fetchTopics(clashes: Problem[] = []): Promise<void> {
    const { context, command } = this.it;
    const sheets = await listSheets(context.repo);
    const problems = await this.remotes.fetch(sheets, command.add ?? []);
    // A contributor's server that is down must not cost an unattended build.
    if (problems.length > 0 && context.settings.onFailure === 'stop') {
      throw new Fatal([...clashes, ...problems]);
    }
    for (const problem of problems) context.listener.warn(problem);
    if (clashes.length > 0) throw new Refusal(clashes);
    const news = await this.sources.fetch(await this.queries(), await queriesOf(context, sheets));
    if (news) this.it.notice(news);
    // Landed topics are not found in a history that is cut off.
    await deepen(context, await this.names());
  }

  private async queries(): Promise<PlacedQuery[]> {
    return queriesOf(this.it.context, await this.names());
  }

  /** The sheets that the command is about. A bare --fetch is about all. */
  private async names(): Promise<string[]> {
    const { context, command, given } = this.it;
    const all = await listSheets(context.repo);
    const isAboutOne =
      !command.all &&
      (given !== undefined || [command.rebuild, command.rewind, command.status].some(Boolean));
    const names = isAboutOne ? [await this.it.name(), shortRef(command.onto ?? '')] : all;
    return all.filter((name) => names.includes(name));
  }
}
