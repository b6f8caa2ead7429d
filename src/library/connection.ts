// The one way in: a repository that is open for one command. The methods of the library come
// through here, and so does the command line.
import { setMaxListeners } from 'node:events';
import { statSync } from 'node:fs';
import { runCommand } from '../commands/actions.ts';
import { colorEscape } from '../git/config.ts';
import { closeRepository, openRepository, type Repository } from '../git/repository.ts';
import { type Command, mayAutorebuild } from '../model/command.ts';
import type { Listener } from '../model/listener.ts';
import type { Report } from '../model/report.ts';
import { isPublished, type RunReport } from '../model/run.ts';
import { fatal, unlessBadInput } from '../problem.ts';
import { commandFor, settingsFrom } from '../replay/plan/settings.ts';
import { loadCheckpoint } from '../store/checkpoint.ts';
import { runEditor } from '../system/editor.ts';
import { runPager } from '../system/pager.ts';
import type { Environment } from '../system/place.ts';
import { lockAfterStop } from '../workspace/after-stop.ts';

export interface Observer extends Listener {
  report(report: Report): void;
}

export class Connection {
  private constructor(
    private readonly repo: Repository,
    private readonly closing: AbortController,
  ) {}

  /** Aborting `signal` ends the work at the next safe point. */
  static async open(path: string, signal?: AbortSignal, env?: Environment): Promise<Connection> {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
      throw fatal(
        `there is no folder '${path}'`,
        'give the path of a git repository, or of a folder in one',
      );
    }
    const closing = new AbortController();
    const own = AbortSignal.any([closing.signal, ...(signal ? [signal] : [])]);
    setMaxListeners(0, own);
    return new Connection(await openRepository(path, own, env), closing);
  }

  /** Where the caller stands, and the folder that paths in reports start from. */
  get folders(): { start: string; top: string; isSparse?: boolean } {
    const { startDir, git, config } = this.repo;
    return { start: startDir, top: git.place.cwd, isSparse: config.flag('core.sparsecheckout') };
  }

  /** During a stop, a command about the same sheets reads topics as the stopped run does. */
  async atStop(command: Command): Promise<Command> {
    const run = await unlessBadInput(() => loadCheckpoint(this.repo));
    if (!run?.builds.some(({ sheet }) => sheet === (command.name ?? sheet))) return command;
    const context = { repo: this.repo, settings: run.settings };
    const { prefix, remote } = commandFor(context, {}, run.branch);
    return { ...command, prefix: command.prefix ?? prefix, remote: command.remote ?? remote };
  }

  async perform(command: Command, observer: Observer): Promise<void> {
    const context = {
      repo: this.repo,
      settings: settingsFrom(this.repo, command),
      listener: observer,
    };
    const passOn = (report: Report): void => observer.report(report);
    const ofWorkspace: RunReport[] = [];
    await runCommand(context, command, (report) => {
      const run = report.kind === 'run' ? report.report : undefined;
      if (run?.run.settings.workspace && isPublished(run)) ofWorkspace.push(run);
      else passOn(report);
    });
    for (const run of ofWorkspace) await lockAfterStop(context, run, passOn);
  }

  /** Whether the command would rebuild though it does not ask to. */
  autorebuilds(command: Command): boolean {
    return mayAutorebuild(command) && this.repo.config.flag('integration.autorebuild') === true;
  }

  setting(key: string): string | undefined {
    return this.repo.config.get(key);
  }

  color(key: string): Promise<string> {
    return colorEscape(this.repo.git, key);
  }

  /** Opens a file in git's editor, on the terminal. */
  async edit(path: string): Promise<boolean> {
    const { git } = this.repo;
    return runEditor(
      await git.line(['var', 'GIT_EDITOR'], { expect: [1], doubt: [128] }),
      path,
      git.place,
    );
  }

  /** What shows a text in git's pager, also once this is closed. Undefined if git would use none. */
  async pager(): Promise<((text: Buffer) => Promise<boolean>) | undefined> {
    const { git, config } = this.repo;
    // With any other value, git has started the pager itself.
    if (config.get('pager.reintegrate') !== undefined) return undefined;
    const pager = await git.line(['var', 'GIT_PAGER'], { expect: [1] });
    return ['', 'cat'].includes(pager) ? undefined : (text) => runPager(pager, text, git.place);
  }

  async close(): Promise<void> {
    await closeRepository(this.repo);
    // After a failure, work that ran beside it may have left a git waiting for requests.
    this.closing.abort();
  }
}
