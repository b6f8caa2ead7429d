// Talks to a remote through simple-git, with the user's environment intact, and passes on what the
// transport prints: it may be waiting for a login. simple-git is loaded on first use, to start faster.
import { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SimpleGit } from 'simple-git';
import { toText } from '../bytes.ts';
import type { Context } from '../context.ts';
import { Fatal } from '../problem.ts';
import { lines } from '../wording.ts';
import { forTransport } from './repository.ts';

export interface Exchange {
  isDone: boolean;
  stdout: string;
  /** Everything on stderr. */
  said: string[];
}

/** The characters of arguments that every system of this kind takes, with room for the environment. */
const argumentLimit = process.platform === 'win32' ? 24_000 : 200_000;

// The last words of a git that fails are held back this long, so that they come once, with the error.
const lastWordsDelay = 300;
// A fetch lists the refs that it has moved, below a heading.
const fetchedRefs = /^(?:\S.*\n)?(?: [ +\-t*=] .* -> .*\n)+/gm;

/** A git that fails is a result. */
export async function exchange(
  { repo, listener }: Context,
  task: (porcelain: SimpleGit) => Promise<unknown>,
  config: readonly string[] = [],
): Promise<Exchange> {
  const { simpleGit } = await import('simple-git');
  const git = forTransport(repo);
  const { cwd, signal } = git.place;
  const env = Object.fromEntries(
    Object.entries(git.place.env).filter(([, value]) => value !== undefined),
  );
  const [out, err]: [Buffer[], Buffer[]] = [[], []];
  const pipes: Socket[] = [];
  const state = { isOver: false, isDone: false };
  let relayed = 0;
  let timer: NodeJS.Timeout | undefined;
  const relay = (): void => {
    timer = undefined;
    const news = toText(Buffer.concat(err.slice(relayed))).replace(fetchedRefs, '');
    relayed = err.length;
    for (const line of linesSaid(news)) listener.relay(line);
  };

  git.checkInterrupt();
  const porcelain = simpleGit({
    baseDir: cwd,
    abort: signal,
    config: [...git.place.config, ...config],
    // Its guards are for servers that pass on strangers' input. This is the user's own shell.
    allowEnvironment: Object.keys(env),
    allowConfig: ['*'],
    unsafe: new Proxy({}, { get: (_, name) => name !== 'recommended' }),
    // It would take an exit code without words on stderr, or a signal, for success.
    errors: (error, { exitCode }) => {
      state.isDone = exitCode === 0;
      if (!Number.isInteger(exitCode)) err.push(Buffer.from('\ngit was killed by a signal\n'));
      return state.isDone ? undefined : error;
    },
    // A hook's background job, or a shared ssh connection, may hold the pipes open.
    completion: { onClose: true, onExit: true },
  }).outputHandler((_, stdout, stderr) => {
    stdout.on('data', (chunk: Buffer) => out.push(chunk));
    stderr.on('data', (chunk: Buffer) => {
      err.push(chunk);
      if (!state.isOver) timer ??= setTimeout(relay, lastWordsDelay);
    });
    // After a git that has printed nothing, simple-git would wait 50 ms. We empty the pipes ourselves.
    queueMicrotask(() => stdout.emit('data', Buffer.alloc(0)));
    for (const pipe of [stdout, stderr]) if (pipe instanceof Socket) pipes.push(pipe);
  });
  const failure = await task(porcelain.env(env)).then(
    () => [],
    (error: unknown) => (error instanceof Error ? lines(error.message) : []),
  );
  // What git wrote before it ended may still be in the pipes.
  for (let seen = -1; seen < out.length + err.length;) {
    seen = out.length + err.length;
    await nextTurn().then(() => nextTurn());
  }
  state.isOver = true;
  const { isDone } = state;
  for (const pipe of pipes) pipe.unref();
  clearTimeout(timer);
  git.checkInterrupt();
  if (isDone) relay();
  const said = linesSaid(toText(Buffer.concat(err)).replace(fetchedRefs, ''));
  return { isDone, stdout: toText(Buffer.concat(out)), said: said.length > 0 ? said : failure };
}

/** `what` completes "cannot ...". */
export function requireDone({ isDone, stdout, said }: Exchange, what: string): string {
  if (isDone) return stdout;
  throw new Fatal({
    message: `cannot ${what}`,
    details: said,
    hints: ['remove the cause, then try again'],
  });
}

/** Splits the items so that each list fits a command line. */
export function inBatches<T>(items: readonly T[], wordsOf: (item: T) => readonly string[]): T[][] {
  const batches: T[][] = [];
  let room = 0;
  for (const item of items) {
    const size = Buffer.byteLength(wordsOf(item).join(' ')) + 1;
    if (size > room) {
      batches.push([]);
      room = argumentLimit;
    }
    batches.at(-1)?.push(item);
    room -= size;
  }
  return batches;
}

function linesSaid(text: string): string[] {
  return text
    .split(/[\r\n]/)
    .map((line) => line.trimEnd())
    .filter(Boolean);
}
