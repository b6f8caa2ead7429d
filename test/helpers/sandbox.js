// A real repository in a temporary folder, cut off from the user's configuration.
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execaSync } from 'execa';

export const project = fileURLToPath(new URL('../..', import.meta.url));
export const bundle = join(project, 'dist/git-reintegrate.cjs');

function temporaryFolder(t) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'reintegrate-test-')));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export class Sandbox {
  /** `init` holds options for `git init`. 'master' starts with one commit, holding 'file'. */
  static create(t, { init = [], folder = 'repo' } = {}) {
    const home = temporaryFolder(t);
    for (const name of ['bin', 'tmp', folder]) mkdirSync(join(home, name));
    symlinkSync(bundle, join(home, 'bin/git-reintegrate'));
    writeFileSync(
      join(home, '.gitconfig'),
      '[user]\nname = Tester\nemail = tester@example.com\n[maintenance]\nauto = false\n',
    );
    const box = new Sandbox(home, join(home, folder));
    box.git('init', '-q', '-b', 'master', ...init);
    box.commit({ file: 'base\n' });
    return box;
  }

  constructor(home, dir) {
    this.home = home;
    this.dir = dir;
    this.env = {
      PATH: `${home}/bin:${process.env.PATH}`,
      HOME: home,
      TMPDIR: `${home}/tmp`,
      GIT_CONFIG_NOSYSTEM: '1',
      LC_ALL: 'C.UTF-8',
      TZ: 'UTC',
    };
  }

  /** The same home, seen from another folder. */
  at(folder) {
    return new Sandbox(this.home, join(this.home, folder));
  }

  options(extra = {}) {
    return {
      cwd: this.dir,
      extendEnv: false,
      timeout: 120_000,
      ...extra,
      env: { ...this.env, ...extra.env },
    };
  }

  git(...args) {
    return execaSync('git', args, this.options()).stdout;
  }

  sh(script, extra) {
    return execaSync('sh', ['-ec', script], this.options(extra)).stdout;
  }

  /** Runs the product, whatever comes of it; not through git, which would put itself first on PATH. */
  attempt(args, extra) {
    return execaSync(bundle, args, this.options({ reject: false, ...extra }));
  }

  /** Runs git reintegrate, and throws unless it exits with `code`. */
  expect(code, ...args) {
    const result = this.attempt(args);
    if (result.exitCode === code && !result.stderr.includes('internal error')) return result;
    throw new Error(
      `${args.join(' ')}: exit ${result.exitCode}, not ${code}\n${result.stdout}\n${result.stderr}`,
    );
  }

  json(code, ...args) {
    return JSON.parse(this.expect(code, ...args, '--format=json').stdout);
  }

  id(rev) {
    return (
      execaSync('git', ['rev-parse', '-q', '--verify', rev], this.options({ reject: false }))
        .stdout || null
    );
  }

  read(path) {
    return readFileSync(join(this.dir, path), 'utf8');
  }

  /** `null` removes a file. */
  write(files, mode) {
    for (const [name, content] of Object.entries(files)) {
      const path = join(this.dir, name);
      mkdirSync(dirname(path), { recursive: true });
      if (content === null) rmSync(path);
      else writeFileSync(path, content, { mode });
    }
  }

  script(path, body) {
    this.write({ [path]: `#!/bin/sh\n${body}\n` }, 0o755);
  }

  stage(files) {
    this.write(files);
    this.git('--literal-pathspecs', 'add', '-f', '--', ...Object.keys(files));
  }

  commit(files, message = `change ${Object.keys(files)}`) {
    this.stage(files);
    this.git('commit', '-q', '-m', message);
  }

  /** Adds a commit to the branch, which starts at `start`. */
  topic(name, files = { [`${name}.txt`]: `${name}\n` }, start = 'master') {
    this.git('switch', '-q', ...(this.id(`refs/heads/${name}`) ? [name] : ['-c', name, start]));
    this.commit(files, `${name}: change ${Object.keys(files)}`);
    this.git('switch', '-q', '-');
  }

  sheet(name, ...lines) {
    execaSync(bundle, ['--file=-', name], this.options({ input: `${lines.join('\n')}\n` }));
  }

  /** Topics a and b conflict in 'file'; c is apart. The sheet 'pu' merges all three. */
  conflictingSheet() {
    this.topic('a', { file: 'from a\n' });
    this.topic('b', { file: 'from b\n' });
    this.topic('c');
    this.sheet('pu', 'base master', 'merge a', 'merge b', 'merge c');
  }
}
