// Runs git. Each call names the exit codes that it expects; any other is a failure.

import { toBytes, toText } from '../bytes.ts';
import { fatal, Fatal } from '../problem.ts';
import { runDirectly } from '../system/direct.ts';
import type { Launcher } from '../system/launcher.ts';
import { checkInterrupt, type Environment, type Place } from '../system/place.ts';
import { lines } from '../wording.ts';

export interface RunOptions {
  input?: string | Buffer;
  /** Exit codes that are answers, besides 0. */
  expect?: readonly number[] | 'any';
  env?: Environment;
  config?: readonly string[];
}

export interface Result {
  code: number;
  bytes: Buffer;
  stdout: string;
  stderr: string;
}

export interface GitPlace extends Place {
  /** `key=value` pairs for every call. */
  config: readonly string[];
  launcher?: Launcher;
}

/** These ask nothing of the user, and do not depend on which process starts them. */
const plumbing = new Set([
  ...['cat-file', 'check-attr', 'config', 'diff-files', 'diff-tree', 'for-each-ref', 'hash-object'],
  ...['ls-files', 'merge-base', 'merge-file', 'merge-tree', 'patch-id', 'rev-list', 'rev-parse'],
  ...['symbolic-ref', 'update-index', 'update-ref', 'var', 'worktree', 'write-tree'],
  ...['apply', 'clean', 'fmt-merge-msg', 'grep', 'mailinfo', 'status', 'version'],
  ...['maintenance', 'read-tree', 'restore'],
]);

// These spend a third of their time on page faults, unless glibc keeps what they free and takes huge pages.
const hungry = new Set(['diff-tree', 'merge-tree', 'rev-list']);
const memorySettings = {
  MALLOC_TRIM_THRESHOLD_: String(2 ** 28),
  MALLOC_TOP_PAD_: String(2 ** 24),
  GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1',
};

/** Git, bound to one git dir and work tree. */
export class Git {
  constructor(readonly place: GitPlace) {}

  with({ env = {}, config = [], ...rest }: Partial<GitPlace>): Git {
    const { place } = this;
    return new Git({
      ...place,
      ...rest,
      env: { ...place.env, ...env },
      config: [...place.config, ...config],
    });
  }

  /** For changes that must not be cut short. */
  get uninterruptible(): Git {
    return this.with({ signal: new AbortController().signal });
  }

  checkInterrupt(): void {
    checkInterrupt(this.place);
  }

  commandLine(args: readonly string[], config: readonly string[] = []): string[] {
    return [...[...this.place.config, ...config].flatMap((pair) => ['-c', pair]), ...args];
  }

  placeFor([command = '']: readonly string[], env: Environment | undefined): GitPlace {
    const { place } = this;
    const isHungry = hungry.has(command);
    return env || isHungry
      ? { ...place, env: { ...(isHungry && memorySettings), ...place.env, ...env } }
      : place;
  }

  /** The cheap way to start this command, if there is one. */
  launcherFor([command = '']: readonly string[]): Launcher | undefined {
    const { launcher } = this.place;
    return plumbing.has(command) || launcher?.ground === 'foreground' ? launcher : undefined;
  }

  async run(args: readonly string[], options: RunOptions = {}): Promise<Result> {
    this.checkInterrupt();
    const place = this.placeFor(args, options.env);
    const words = this.commandLine(args, options.config);
    const input = options.input === undefined ? undefined : toBytes(options.input);
    const done =
      (await this.launcherFor(args)?.run(place, ['git', ...words], input)) ??
      (await runDirectly(place, ['git', ...words], input));
    this.checkInterrupt();
    if (!done) throw fatal('cannot run git', 'install git 2.39 or later');
    const { code, stdout: bytes } = done;
    const stderr = toText(done.stderr);

    const { expect = [] } = options;
    if (code === undefined || (code !== 0 && expect !== 'any' && !expect.includes(code))) {
      throw gitFailed(args, stderr, done.signal);
    }
    return {
      code,
      bytes,
      stderr,
      get stdout() {
        return toText(bytes);
      },
    };
  }

  async text(args: readonly string[], options?: RunOptions): Promise<string> {
    return (await this.run(args, options)).stdout;
  }

  /** Output that is one line, without its line break. */
  async line(args: readonly string[], options?: RunOptions): Promise<string> {
    return (await this.text(args, options)).replace(/\n$/, '');
  }
}

export function gitFailed(args: readonly string[], stderr: string, signal?: string): Fatal {
  const how = signal === undefined ? 'failed' : `was killed by ${signal}`;
  return new Fatal({
    message: `'git ${args[0] ?? ''}' ${how}`,
    details: lines(stderr),
    hints: ['remove the cause, then try again'],
  });
}
