// Runs git. Each call names the exit codes that it expects; any other is a failure.

import { toBytes, toText } from '../bytes.ts';
import { Failure } from '../problem.ts';
import { checkInterrupt, type Environment, type Place } from '../system/place.ts';
import { type Exit, programFailed, runProgram } from '../system/program.ts';

export interface RunOptions {
  input?: string | Buffer;
  /** Exit codes that are answers, besides 0. */
  expect?: readonly number[] | 'any';
  /** Codes that git uses for an answer and for a failure alike. One counts if a second try repeats it. */
  doubt?: readonly number[];
  /** The output need not end in a line break or a NUL. */
  isRaw?: boolean;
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
}

// These spend a third of their time on page faults, unless glibc keeps what they free and takes huge pages.
const hungry = new Set(['diff-tree', 'merge-tree', 'rev-list']);
const bulkSettings = {
  MALLOC_TRIM_THRESHOLD_: String(2 ** 28),
  MALLOC_TOP_PAD_: String(2 ** 24),
  GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1',
  // Into a pipe, git would write each commit by itself.
  GIT_FLUSH: '0',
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
    return this.with({ signal: new AbortController().signal, isShielded: true });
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
      ? { ...place, env: { ...(isHungry && bulkSettings), ...place.env, ...env } }
      : place;
  }

  async run(args: readonly string[], options: RunOptions = {}): Promise<Result> {
    const { expect = [], doubt = [], isRaw = false } = options;
    const input = options.input === undefined ? undefined : toBytes(options.input);
    const argv = ['git', ...this.commandLine(args, options.config)];
    const exit = await runProgram(this.placeFor(args, options.env), argv, input);
    this.checkInterrupt();
    const { code, stdout: bytes } = exit;
    if (code !== undefined && doubt.includes(code)) {
      return this.run(args, {
        ...options,
        doubt: [],
        expect: expect === 'any' ? expect : [...expect, code],
      });
    }
    const isCutOff = code === 0 && !isRaw && ![undefined, 0, 0x0a].includes(bytes.at(-1));
    if (
      code === undefined ||
      isCutOff ||
      (code !== 0 && expect !== 'any' && !expect.includes(code))
    ) {
      throw gitFailed(args, exit);
    }
    return {
      code,
      bytes,
      stderr: toText(exit.stderr),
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

export function gitFailed([command = '']: readonly string[], exit: Exit): Failure {
  return exit.startError === 'ENOENT'
    ? new Failure({ message: 'cannot run git', hints: ['install git 2.39 or later'] })
    : programFailed(`git ${command}`, exit);
}
