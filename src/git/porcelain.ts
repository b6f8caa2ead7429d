// simple-git, with the user's environment intact. It is loaded on first use, to start faster.
import type { SimpleGit } from 'simple-git';
import { Fatal } from '../problem.ts';
import { lines } from '../wording.ts';
import type { Git } from './process.ts';

/** `what` completes "cannot ..." if the task fails. */
export async function withPorcelain<T>(
  git: Git,
  what: string,
  task: (porcelain: SimpleGit) => Promise<T>,
): Promise<T> {
  const { simpleGit } = await import('simple-git');
  const { cwd, signal } = git.place;
  const env = Object.fromEntries(
    Object.entries(git.place.env).filter(([, value]) => value !== undefined),
  );
  try {
    git.checkInterrupt();
    const porcelain = simpleGit({
      baseDir: cwd,
      abort: signal,
      config: [...git.place.config],
      // Its guards are for servers that pass on strangers' input. This is the user's own shell.
      allowEnvironment: Object.keys(env),
      allowConfig: ['*'],
      unsafe: new Proxy({}, { get: (_, name) => name !== 'recommended' }),
      // Otherwise an exit code without words on stderr, or a signal, counts as success.
      errors: (error, { exitCode }) =>
        error ?? (exitCode === 0 ? undefined : Buffer.from('git ended without an answer')),
      completion: { onClose: true, onExit: false },
    });
    return await task(porcelain.env(env));
  } catch (error) {
    git.checkInterrupt();
    if (error instanceof Fatal || !(error instanceof Error)) throw error;
    throw new Fatal({
      message: `cannot ${what}`,
      details: lines(error.message),
      hints: ['remove the cause, then try again'],
    });
  }
}
