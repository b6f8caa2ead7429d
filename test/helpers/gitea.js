// A real Gitea, on loopback and offline. 'owner' owns each project, 'bot' and 'writer' may write to
// it, and 'stranger' may not.
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { bundle, project, Sandbox } from './sandbox.js';

export const forgeTools = join(project, 'node_modules/.forge-tools/bin');
export const hasGitea = fs.existsSync(join(forgeTools, 'gitea'));
export const password = 'a password with spaces';

// Its pages have five items, so that a dozen requests take three.
const settings = (folder, port, user) => `RUN_MODE = prod
RUN_USER = ${user}
WORK_PATH = ${folder}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = http://127.0.0.1:${port}/
DISABLE_SSH = true
OFFLINE_MODE = true
[api]
MAX_RESPONSE_ITEMS = 5
DEFAULT_PAGING_NUM = 5
[database]
DB_TYPE = sqlite3
PATH = ${folder}/db
SQLITE_JOURNAL_MODE = WAL
SQLITE_TIMEOUT = 30000
[security]
INSTALL_LOCK = true
PASSWORD_HASH_ALGO = pbkdf2_v1
[picture]
DISABLE_GRAVATAR = true
ENABLE_FEDERATED_AVATAR = false
[cron.update_checker]
ENABLED = false
[mirror]
ENABLED = false
[actions]
ENABLED = false
[repository]
DISABLE_MIGRATIONS = true
[indexer]
ISSUE_INDEXER_TYPE = db
[log]
LEVEL = Error
`;

/** Gitea does much of its work in queues. Returns the first truthy result. */
export async function eventually(what, attempt) {
  for (const start = Date.now(); Date.now() - start < 120_000; await sleep(200)) {
    const result = await attempt();
    if (result) return result;
  }
  throw new Error(`Gitea never got to this: ${what}`);
}

export class Gitea {
  tokens = {};
  projects = 0;

  async start() {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address();
    await once(probe.close(), 'close');
    this.url = `http://127.0.0.1:${port}`;
    const folder = (this.folder = fs.mkdtempSync(join(tmpdir(), 'reintegrate-gitea-')));
    // It refuses to run as root, and another user may not get into the project's folder.
    const nobody = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : undefined;
    const user = nobody ? 'nobody' : userInfo().username;
    fs.copyFileSync(join(forgeTools, 'gitea'), join(folder, 'gitea'));
    fs.writeFileSync(join(folder, 'app.ini'), settings(folder, port, user));
    for (const name of nobody ? ['', 'app.ini'] : []) {
      fs.chownSync(join(folder, name), nobody.uid, nobody.gid);
    }
    const env = { HOME: folder, USER: user, PATH: process.env.PATH };
    const gitea = (words, options) =>
      execa(join(folder, 'gitea'), ['-c', join(folder, 'app.ini'), ...words], {
        ...nobody,
        ...options,
        cwd: folder,
        env,
        extendEnv: false,
      });
    await gitea(['migrate']);
    for (const name of ['owner', 'bot', 'writer', 'stranger']) {
      const { stdout } = await gitea([
        ...['admin', 'user', 'create', '--access-token', '--must-change-password=false'],
        ...[`--username=${name}`, `--password=${password}`, `--email=${name}@example.com`],
        // The product gets only what docs/forges.md asks for.
        `--access-token-scopes=${name === 'bot' ? 'write:repository,write:issue' : 'all'}`,
      ]);
      this.tokens[name] = /\b[0-9a-f]{40}\b/.exec(stdout)[0];
    }
    this.server = gitea(['web'], { reject: false, stdio: 'ignore' });
    await eventually('start', () => this.api('owner', 'GET', '/version').catch(() => false));
  }

  async stop() {
    this.server?.kill();
    await this.server;
    if (this.folder) fs.rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  async api(user, method, path, body) {
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: {
        authorization: `token ${this.tokens[user]}`,
        'content-type': 'application/json',
        connection: 'close',
      },
      body: body && JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`);
    return text ? JSON.parse(text) : true;
  }

  /** Its 'master' has `files`. */
  async project(t, files) {
    const name = `app${++this.projects}`;
    await this.api('owner', 'POST', '/user/repos', { name, default_branch: 'master' });
    const made = new Project(this, name, Sandbox.create(t));
    for (const user of ['bot', 'writer']) {
      await made.api('owner', 'PUT', `collaborators/${user}`, { permission: 'write' });
    }
    made.label = await made.api('owner', 'POST', 'labels', { name: 'ready', color: '#00aa00' });
    if (files) made.box.commit(files);
    made.box.git('remote', 'add', 'origin', made.urlFor('owner'));
    made.box.git('config', 'integration.forge', 'gitea');
    made.box.git('push', '-q', 'origin', 'master');
    return made;
  }
}

class Project {
  clones = 0;

  constructor(gitea, name, box) {
    Object.assign(this, { gitea, name, box });
  }

  urlFor(user, owner = 'owner') {
    const { url, tokens } = this.gitea;
    return `${url.replace('//', `//${user}:${tokens[user]}@`)}/${owner}/${this.name}.git`;
  }

  api(user, method, path, body) {
    return this.gitea.api(user, method, `/repos/owner/${this.name}/${path}`, body);
  }

  get(path) {
    return this.api('owner', 'GET', path);
  }

  /** A request for each, from the branch t<number>. The first gets the number `from`. */
  async open(changes, from = 1) {
    const branches = changes.map((_, index) => `t${from + index}`);
    for (const [index, { files, start }] of changes.entries()) {
      this.box.topic(branches[index], files ?? { [`${from + index}.txt`]: 'new\n' }, start);
    }
    this.box.git('push', '-q', 'origin', ...branches);
    for (const [index, { title, base = 'master', labels = [this.label.id] }] of changes.entries()) {
      const head = branches[index];
      await this.retry('writer', 'POST', 'pulls', { head, base, title: title ?? head, labels });
    }
  }

  retry(...call) {
    return eventually(call.join(' '), () => this.api(...call).catch(() => false));
  }

  /** Adds a commit to a request. */
  async advance(number, files) {
    this.box.topic(`t${number}`, files);
    this.box.git('push', '-q', 'origin', `t${number}`);
    await this.synced(number, `t${number}`);
  }

  synced(number, branch) {
    return eventually(`take the push to ${branch}`, () => {
      const refs = [`refs/heads/${branch}`, `refs/pull/${number}/head`];
      const [one, other] = this.box.git('ls-remote', 'origin', ...refs).match(/^\w+/gm);
      return one === other;
    });
  }

  check(number, context, state) {
    return this.api('owner', 'POST', `statuses/${this.box.id(`t${number}`)}`, { context, state });
  }

  review(user, number, event) {
    return this.api(user, 'POST', `pulls/${number}/reviews`, { event, body: 'Looked at it.' });
  }

  land(number, how, options) {
    return this.retry('owner', 'POST', `pulls/${number}/merge`, { Do: how, ...options });
  }

  async openOnes() {
    const numbers = [];
    for (let page = 1; ; page++) {
      const listed = await this.get(`pulls?state=open&page=${page}`);
      if (listed.length === 0) return numbers.sort((one, other) => one - other);
      numbers.push(...listed.map(({ number }) => number));
    }
  }

  async comments(number) {
    return (await this.get(`issues/${number}/comments`)).map(({ body }) => body);
  }

  /** Stores the sheet on the forge. */
  sheet(name, ...lines) {
    this.box.sheet(name, ...lines);
    this.box.git('push', '-q', 'origin', `refs/int/${name}`);
  }

  /** A new shallow clone, as a job has. */
  job() {
    const box = this.box.at(`job${++this.clones}`);
    this.box.git('clone', '-q', '--depth=1', this.urlFor('bot'), box.dir);
    box.git('config', 'integration.forge', 'gitea');
    return box;
  }

  /** Runs the product, and throws unless it exits with `code`. */
  async expect(code, args, { box = this.box, env } = {}) {
    const token = this.gitea.tokens.bot;
    const options = box.options({ reject: false, all: true, env: { GITEA_TOKEN: token, ...env } });
    const result = await execa(bundle, args.split(' '), options);
    if (result.exitCode === code && !new RegExp(`internal error|${token}`).test(result.all)) {
      return result;
    }
    throw new Error(`${args}: exit ${result.exitCode}, not ${code}\n${result.all}`);
  }

  /** The numbers of the requests whose own file the commit has. */
  builtIn(box = this.box, rev = 'pu') {
    return (box.git('ls-tree', '--name-only', rev).match(/^\d+(?=\.txt$)/gm) ?? [])
      .map(Number)
      .sort((one, other) => one - other);
  }
}
