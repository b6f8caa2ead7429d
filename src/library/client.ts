// The library's methods. Each opens the repository anew, so it sees today's refs, config and time.
import { readFile, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import { type Command, type Editor, onlyReads, type TopicChange } from '../model/command.ts';
import { asFatal, UsageError } from '../problem.ts';
import type { CallOptions, OpenOptions, Reintegrate } from './api.ts';
import { Collector } from './collector.ts';
import { Connection } from './connection.ts';
import type { NoticeDocument } from './document-types.ts';
import { checkCommand, checkOptions, type OptionSet, requireWords } from './options.ts';

type AnyOptions = CallOptions & Partial<Command>;

export async function open(path: string = '.', options: OpenOptions = {}): Promise<Reintegrate> {
  const folder = resolve(requireWords('the path', path)[0] ?? '');
  await (await Connection.open(folder, options.signal, options.env)).close();
  return methodsOf(new Caller(folder, options.env));
}

function methodsOf(caller: Caller): Reintegrate {
  // A report that an action is sure to give becomes the document; otherwise its notices do.
  const report = <T>(
    set: OptionSet,
    options: AnyOptions | undefined,
    command: () => Command,
  ): Promise<T> => caller.call(set, options ?? {}, command, false) as Promise<T>;
  const act = (
    set: OptionSet,
    options: AnyOptions | undefined,
    command: () => Command,
  ): Promise<NoticeDocument> =>
    caller.call(set, options ?? {}, command, true) as Promise<NoticeDocument>;
  const topics = (action: TopicChange['action'], revs: unknown): TopicChange[] =>
    requireWords('a rev', revs).map((rev) => ({ action, rev }));
  const word = (what: string, value: unknown): string => requireWords(what, [value])[0] ?? '';

  return {
    create: (name, options) => act('create', options, () => ({ name, create: true })),
    generate: (name, options) => act('generate', options, () => ({ name, generate: true })),
    file: (name, path, options) =>
      act('change', options, () => ({ name, file: word('the path', path) })),
    import: (name, path, options) =>
      act('import', options, () => ({ name, import: word('the path', path) })),
    write: (name, text, options) =>
      act('change', options, () => ({
        name,
        file: Readable.from([Buffer.from(word('the text', text))]),
      })),
    edit: (name, change, options) =>
      act('change', options, () => ({ name, edit: editorFor(change) })),
    add: (name, revs, options) =>
      act('change', options, () => ({ name, topics: topics('add', revs) })),
    remove: (name, revs, options) =>
      act('change', options, () => ({ name, topics: topics('remove', revs) })),
    park: (name, revs, options) =>
      act('change', options, () => ({ name, topics: topics('park', revs) })),
    pin: (name, revs, options) =>
      act('change', options, () => ({ name, topics: topics('pin', revs) })),
    unpin: (name, revs, options) =>
      act('change', options, () => ({ name, topics: topics('unpin', revs) })),
    prune: (name, options) => act('change', options, () => ({ name, prune: true })),
    cat: (name, options) => report('call', options, () => ({ name, cat: true })),
    list: (options) => report('call', options, () => ({ list: true })),
    delete: (name, options) => act('call', options, () => ({ name, delete: true })),

    rebuild: (name, options) => report('rebuild', options, () => ({ name, rebuild: true })),
    apply: (name, options) => report('apply', options, () => ({ name, apply: true })),
    graduate: (name, topic, options: AnyOptions | undefined) =>
      report('apply', options, () => ({
        name,
        graduate: word('the topic', topic),
        onto: word("'onto'", options?.onto),
      })),
    revert: (name, topic, options) =>
      report('build', options, () => ({ name, revert: word('the topic', topic) })),
    undo: (name, options) => act('undo', options, () => ({ name, undo: true })),
    continue: (options) => report('resume', options, () => ({ resume: 'continue' })),
    skip: (options) => report('resume', options, () => ({ resume: 'skip' })),
    restart: (options) => report('resume', options, () => ({ resume: 'restart' })),
    abort: (options) => act('call', options, () => ({ resume: 'abort' })),

    learn: (name, options) => act('change', options, () => ({ name, learn: true })),
    recordFixup: (name, topic, options) =>
      act('recordFixup', options, () => ({ name, recordFixup: word('the topic', topic) })),
    dropFixup: (name, names, options) =>
      act('change', options, () => ({ name, dropFixup: requireWords('a topic', names) })),
    fixups: (name, options) => report('naming', options, () => ({ name, fixups: true })),
    forget: (name, names, options) =>
      act('naming', options, () => ({ name, forget: requireWords('a topic', names) })),
    fetch: (name, options) => act('naming', options, () => ({ name, fetch: true })),
    push: (name, options) => act('push', options, () => ({ name, push: true })),
    comment: (name, options) => act('comment', options, () => ({ name, comment: true })),
    export: (name, folder, options) =>
      act('call', options, () => ({ name, export: [word('the folder', folder)] })),
    linearize: (name, branch, options) =>
      act('call', options, () => ({ name, linearize: [word('the branch', branch)] })),

    status: (name?: string, options?: AnyOptions) =>
      report<never>('status', options, () => ({ name, status: true })),
    conflicts: (name, options) => report('naming', options, () => ({ name, conflicts: true })),
    graph: (name, options) => report('naming', options, () => ({ name, graph: true })),
    log: (name, options) => report('call', options, () => ({ name, log: true })),
    diff: (name, options) => report('call', options, () => ({ name, diff: true })),

    close: () => caller.close(),
  };
}

function editorFor(change: (text: string) => string | Promise<string>): Editor {
  return async (path) => {
    const text: unknown = await change(await readFile(path, 'utf8'));
    if (typeof text !== 'string') {
      throw new UsageError({
        message: 'the function must return the new text',
        hints: ['see docs/library.md'],
      });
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

  async call(
    set: OptionSet,
    options: AnyOptions,
    actions: () => Command,
    givesNotices: boolean,
  ): Promise<unknown> {
    if (this.isClosed) {
      throw new UsageError({ message: 'the repository was closed', hints: ['open it again'] });
    }
    checkOptions(set, options);
    const { signal, onProgress, ...rest } = options;
    const asked = { ...rest, ...actions() };
    // As on the command line, a dry run is of a rebuild unless it is of `apply`.
    const command = asked.dryRun && !asked.apply ? { ...asked, rebuild: true } : asked;
    checkCommand(command);
    const start = (): Promise<unknown> =>
      this.perform(command, new Collector(onProgress, givesNotices), signal);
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

  private async perform(
    command: Command,
    collector: Collector,
    signal: AbortSignal | undefined,
  ): Promise<unknown> {
    let connection: Connection | undefined;
    try {
      connection = await Connection.open(this.folder, signal, this.env);
      await connection.perform(command, collector);
      return collector.result();
    } catch (error) {
      const failure = asFatal(error);
      if (failure) failure.warnings = collector.warnings;
      throw failure ?? error;
    } finally {
      await connection?.close();
    }
  }
}
