// The way in for a workspace, which needs no repository where the caller stands.
import { setMaxListeners } from 'node:events';
import { colorEscape, Config } from '../git/config.ts';
import { Git } from '../git/process.ts';
import type { Command } from '../model/command.ts';
import type { WorkspaceListener, WorkspaceReport } from '../model/workspace.ts';
import type { Environment } from '../system/place.ts';
import { runWorkspace } from '../workspace/workspace.ts';

export class WorkspaceConnection {
  private constructor(
    private readonly git: Git,
    private readonly config: Config,
  ) {}

  static async open(
    cwd: string,
    signal?: AbortSignal,
    env: Environment = process.env,
  ): Promise<WorkspaceConnection> {
    const git = new Git({ cwd, env, config: [], signal: signal ?? new AbortController().signal });
    return new WorkspaceConnection(git, await Config.read(git));
  }

  async perform(command: Command, listener: WorkspaceListener): Promise<WorkspaceReport> {
    const { cwd, env } = this.git.place;
    const closing = new AbortController();
    const signal = AbortSignal.any([closing.signal, this.git.place.signal]);
    setMaxListeners(0, signal);
    try {
      return await runWorkspace({ cwd, env, signal }, command, listener);
    } finally {
      closing.abort();
    }
  }

  setting(key: string): string | undefined {
    return this.config.get(key);
  }

  color(key: string): Promise<string> {
    return colorEscape(this.git, key);
  }
}
