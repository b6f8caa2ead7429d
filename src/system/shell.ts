// Runs a command of the user's in a shell, with its output in a log. Nothing that it starts
// outlives it or us, and an interrupt ends it with all its children.
import { closeSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { capFile } from './cap-file.ts';
import { checkInterrupt, type Place } from './place.ts';
import { programFailed } from './program.ts';

const gracePeriod = 2000;
const hasGroups = process.platform !== 'win32';

// The command has a process group of its own. Its stdin is at first a pipe that we never write to:
// that closes when we die, however we die, and a second shell then kills the group.
const script = `exec 3<&0 </dev/null; (trap '' TERM; read -r _ <&3; kill -9 0) & exec sh -c "$1" 3<&-`;

/** A git that it starts must find the work tree by itself. Returns the exit code. */
export async function runShell(place: Place, command: string, log: string): Promise<number> {
  const { execa } = await import('execa');
  checkInterrupt(place);
  const { cwd, env, signal } = place;
  const output = openSync(log, 'a');
  const child = execa(
    'sh',
    ['-c', hasGroups ? script : 'exec sh -c "$1" </dev/null', 'sh', command],
    {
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
      // execa's types know only the first three descriptors.
      stdio: ['pipe', output as 1, output as 1],
      detached: hasGroups,
      cleanup: false,
      reject: false,
    },
  );
  closeSync(output);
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
  const { exitCode, code: startError } = await child;
  signal.removeEventListener('abort', stop);
  clearTimeout(timer);
  signalGroup('SIGKILL');
  capFile(log);
  checkInterrupt(place);
  if (child.pid === undefined) {
    throw programFailed('sh', { code: undefined, startError, stderr: Buffer.alloc(0) });
  }
  return exitCode ?? 128;
}
