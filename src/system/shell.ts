// Runs a command of the user's in a shell, with its output in a log. Nothing that it starts
// outlives it, and an interrupt ends it with all its children.
import { dirname } from 'node:path';
import { checkInterrupt, type Place } from './place.ts';

const gracePeriod = 2000;
const hasGroups = process.platform !== 'win32';

/** A git that it starts must find the work tree by itself. Returns the exit code. */
export async function runShell(place: Place, command: string, log: string): Promise<number> {
  const { execa } = await import('execa');
  checkInterrupt(place);
  const { cwd, env, signal } = place;
  const child = execa('sh', ['-c', 'exec >>"$0" 2>&1; exec sh -c "$1"', log, command], {
    cwd,
    env: {
      ...env,
      GIT_DIR: undefined,
      GIT_WORK_TREE: undefined,
      GIT_INDEX_FILE: undefined,
      GIT_COMMON_DIR: undefined,
      GIT_PREFIX: undefined,
      // The temporary folder may lie inside some work tree.
      GIT_CEILING_DIRECTORIES: dirname(cwd),
    },
    extendEnv: false,
    stdio: 'ignore',
    detached: hasGroups,
    cleanup: false,
    reject: false,
  });
  const signalGroup = (name: NodeJS.Signals): void => {
    try {
      if (child.pid === undefined) return;
      if (hasGroups) process.kill(-child.pid, name);
      // Windows can only find the children of a process that is still there.
      else if (child.exitCode === null) {
        void execa('taskkill', ['/pid', String(child.pid), '/t', '/f'], {
          reject: false,
          cleanup: false,
        });
      }
    } catch {
      // No process is left in it.
    }
  };
  let timer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    signalGroup('SIGTERM');
    timer = setTimeout(() => signalGroup('SIGKILL'), gracePeriod);
  };
  signal.addEventListener('abort', stop);
  const { exitCode } = await child;
  signal.removeEventListener('abort', stop);
  clearTimeout(timer);
  signalGroup('SIGKILL');
  checkInterrupt(place);
  return exitCode ?? 128;
}
