// The library's methods. Each opens the repository anew, so it sees today's refs, config and time.
import { readFile, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import { type Command, type Editor, onlyReads, withImpliedAction } from '../model/command.ts';
import { type ActionName, allActions } from '../model/flags.ts';
import { fatal } from '../problem.ts';
import type { AtLeastOption, CallOptions, OpenOptions, Reintegrate, ReviewOptions } from './api.ts';
import { Collector, frozenCopy } from './collector.ts';
import { Connection } from './connection.ts';
import { rethrow } from './error.ts';
import { checkCommand, checkOptions, requireWord, requireWords } from './options.ts';
import { WorkspaceConnection } from './workspace-connection.ts';
import { workspaceDocument } from './workspace-document.ts';
import type { Workspace } from './workspace-types.ts';

type AnyOptions = CallOptions &
  AtLeastOption &
  Pick<ReviewOptions, 'topic'> &
  Omit<Command, 'atLeast' | 'topic' | 'entry' | 'jobs'> & {
    entry?: unknown;
    jobs?: number | string;
  };

export async function open(path: string = '.', options: OpenOptions = {}): Promise<Reintegrate> {
  try {
    const folder = resolve(requireWord('the path', path));
    await (await Connection.open(folder, options.signal, options.env)).close();
    return methodsOf(new Caller(folder, options.env));
  } catch (error) {
    rethrow(error);
  }
}

/** `file` is a workspace file. The folders in hints are from the current one. */
export function openWorkspace(file: string, { env }: Pick<OpenOptions, 'env'> = {}): Workspace {
  const caller = new Caller(process.cwd(), env);
  const method = (action: ActionName) => (options?: object) =>
    caller.call(action, options, () => ({
      workspace: requireWord('the path', file),
      [action]: true,
    }));
  return {
    fetch: method('fetch'),
    rebuild: method('rebuild'),
    push: method('push'),
    status: method('status'),
    diff: method('diff'),
    close: () => caller.close(),
  };
}

function methodsOf(caller: Caller): Reintegrate {
  const bare = (action: ActionName) => (options?: AnyOptions) =>
    caller.call(action, options, () => ({ [action]: true }));
  const named = (action: ActionName) => (name?: string, options?: AnyOptions) =>
    caller.call(action, options, () => ({ name, [action]: true }));
  const valued =
    (action: ActionName, read: (value: never) => unknown) =>
    (name: string, value: unknown, options?: AnyOptions) =>
      caller.call(action, options, () => ({ name, [action]: read(value as never) }));
  const one = (action: ActionName, what: string): ReturnType<typeof valued> =>
    valued(action, (value) => requireWord(what, value));
  const many = (action: ActionName, what: string): ReturnType<typeof valued> =>
    valued(action, (value) => requireWords(what, value));
  return {
    create: named('create'),
    generate: named('generate'),
    file: one('file', 'the path'),
    import: one('import', 'the path'),
    write: valued('file', (text) => Readable.from([Buffer.from(requireWord('the text', text))])),
    edit: valued('edit', editorFor),
    add: many('add', 'a rev'),
    remove: many('remove', 'a rev'),
    park: many('park', 'a rev'),
    pin: many('pin', 'a rev'),
    unpin: many('unpin', 'a rev'),
    prune: named('prune'),
    cat: named('cat'),
    list: bare('list'),
    delete: named('delete'),
    rebuild: named('rebuild'),
    rewind: named('rewind'),
    apply: named('apply'),
    graduate: many('graduate', 'a topic'),
    revert: many('revert', 'a topic'),
    undo: named('undo'),
    continue: bare('continue'),
    skip: bare('skip'),
    restart: bare('restart'),
    abort: bare('abort'),
    learn: named('learn'),
    recordFixup: one('recordFixup', 'the topic'),
    dropFixup: many('dropFixup', 'a topic'),
    fixups: named('fixups'),
    resolutions: named('resolutions'),
    why: one('why', 'the path'),
    forget: many('forget', 'a topic'),
    setup: bare('setup'),
    fetch: named('fetch'),
    push: named('push'),
    propose: named('propose'),
    comment: named('comment'),
    export: many('export', 'the folder'),
    linearize: many('linearize', 'the branch'),
    status: named('status'),
    conflicts: named('conflicts'),
    graph: named('graph'),
    log: named('log'),
    diff: named('diff'),
    close: () => caller.close(),
  };
}

function editorFor(change: (text: string) => string | Promise<string>): Editor {
  return async (path) => {
    const text: unknown = await change(await readFile(path, 'utf8'));
    if (typeof text !== 'string') {
      throw fatal('the function must return the new text', 'see docs/library.md');
    }
    await writeFile(path, text);
    return true;
  };
}

class Caller {
  private readonly pending = new Set<Promise<unknown>>();
  /** Calls that write take turns, rather than fail on each other's lock. */
  private lastWrite: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly folder: string,
    private readonly env: OpenOptions['env'],
  ) {}

  /** Gives the action's document, whose type api.ts states. */
  call(action: ActionName, options: AnyOptions | undefined, asked: () => Command): Promise<never> {
    return this.start(action, options ?? {}, asked).catch(rethrow) as Promise<never>;
  }

  private async start(
    action: ActionName,
    options: AnyOptions,
    asked: () => Command,
  ): Promise<unknown> {
    if (this.isClosed) throw fatal('the repository was closed', 'open it again');
    checkOptions(action, options);
    const { signal, onProgress, ...rest } = options;
    const topic = rest.topic === undefined ? undefined : requireWords('a topic', rest.topic);
    const command = withImpliedAction({
      ...rest,
      topic,
      entry: rest.entry === undefined ? undefined : requireWords('an entry', rest.entry),
      atLeast: rest.atLeast?.toString(),
      jobs: rest.jobs?.toString(),
      ...asked(),
    });
    checkCommand(command);
    const hasReport =
      action === 'cat' ||
      allActions.some(({ name, formats }) => name === action && formats?.includes('json'));
    const start = (): Promise<unknown> =>
      command.workspace === undefined
        ? this.perform(command, new Collector(command, onProgress, !hasReport), signal)
        : this.performInWorkspace(command, options);
    const result = onlyReads(command) ? start() : this.lastWrite.then(start);
    const ended = result.catch(() => undefined);
    if (!onlyReads(command)) this.lastWrite = ended;
    this.pending.add(ended);
    return result.finally(() => this.pending.delete(ended));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.pending);
  }

  private async performInWorkspace(
    command: Command,
    { signal, onProgress }: CallOptions,
  ): Promise<unknown> {
    const connection = await WorkspaceConnection.open(this.folder, signal, this.env);
    const report = await connection.perform(command, {
      started: (folder) =>
        new Collector(command, (event) => onProgress?.(Object.freeze({ ...event, folder })), false),
      ended: () => undefined,
    });
    return frozenCopy(workspaceDocument(report, command));
  }

  private async perform(
    command: Command,
    collector: Collector,
    signal: AbortSignal | undefined,
  ): Promise<unknown> {
    let connection: Connection | undefined;
    try {
      connection = await Connection.open(this.folder, signal, this.env);
      collector.command = await connection.atStop(command);
      await connection.perform(collector.command, collector);
      return collector.result();
    } catch (error) {
      return rethrow(error, collector);
    } finally {
      await connection?.close();
    }
  }
}
