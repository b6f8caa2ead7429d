// A stand-in for GitHub or GitLab on loopback, over a real bare repository.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { execa } from 'execa';
import { dialects } from './forge-dialects.js';
import { bundle, Sandbox } from './sandbox.js';

export const token = 'tok-5ecret-0123456789';

/** Returns its origin. */
export async function listen(t, handler, { server = createServer(handler), port = 0 } = {}) {
  server.listen(port, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

export class Forge {
  requests = new Map();
  comments = [];
  /** Each call's `method`, `path`, `headers` and `status`. */
  calls = [];
  /** Each value that was sent, with the name of its type. */
  answers = [];
  /** Given a call and its response, returns true if it has answered in the forge's place. */
  fault = () => false;

  /** `box` is a clone that is set up for it, and `bare` the forge's repository. */
  static async start(t, kind) {
    const forge = new Forge();
    const box = Sandbox.create(t);
    box.sh(
      'git clone -q --bare . ../origin.git && git remote add origin ../origin.git && git fetch -q origin',
    );
    Object.assign(forge, { kind, box, bare: box.at('origin.git'), dialect: dialects[kind] });
    forge.url =
      (await listen(t, (call, response) => forge.serve(call, response))) + forge.dialect.root;
    forge.configure(box);
    return forge;
  }

  configure(box) {
    box.sh(
      `git config integration.forge ${this.kind} && git config integration.forgeUrl ${this.url} && git config integration.forgeProject team/app`,
    );
  }

  /** Opens each request, or pushes to it. It changes `file` to `content`; the rest are the forge's facts. */
  push(...changes) {
    const { ref } = this.dialect;
    const master = this.bare.id('master');
    const stream = changes.map(({ number, file = `${number}.txt`, content = number }) => {
      const from = this.requests.get(number)?.head ?? master;
      return `commit ${ref(number)}\ncommitter A <a@example.com> now\ndata <<E\nwork on ${number}\nE\nfrom ${from}\nM 100644 inline ${file}\ndata <<E\n${content}\nE\n`;
    });
    this.bare.sh('git fast-import --quiet --date-format=now', { input: stream.join('') });
    const heads = this.bare
      .git('rev-parse', ...changes.map(({ number }) => ref(number)))
      .split('\n');
    for (const [index, change] of changes.entries()) {
      const usual = {
        title: `Change ${change.number}`,
        author: 'author',
        state: 'open',
        target: 'master',
        labels: ['ready'],
        draft: false,
      };
      this.requests.set(change.number, {
        ...usual,
        ...this.requests.get(change.number),
        ...change,
        head: heads[index],
      });
    }
  }

  set(number, facts) {
    return Object.assign(this.requests.get(Number(number)), facts);
  }

  /** Opens a request from a branch of the project itself. */
  add(facts) {
    const number = Math.max(0, ...this.requests.keys()) + 1;
    const usual = { author: 'bot', state: 'open', labels: [], draft: false };
    this.requests.set(number, { ...usual, ...facts, number, head: this.bare.id(facts.branch) });
    return this.requests.get(number);
  }

  /** Answers the paths that match in the forge's place. `answer` gives a status, a body and headers. */
  override(routes) {
    this.fault = (call, response) => {
      const [, answer] =
        Object.entries(routes).find(([route]) => RegExp(route).test(call.path)) ?? [];
      const [status, body = {}, headers] = answer?.(call) ?? [];
      return status && response.writeHead(status, headers).end(JSON.stringify(body));
    };
  }

  /** Runs the product while the server answers, and throws unless it exits with `code`. */
  async expect(code, args, { box = this.box, env } = {}) {
    const result = await execa(
      bundle,
      args.split(' '),
      box.options({
        reject: false,
        all: true,
        env: { [this.dialect.tokenVariable]: token, ...env },
      }),
    );
    if (
      result.exitCode === code &&
      !result.all.includes('internal error') &&
      !result.all.includes(token)
    ) {
      return result;
    }
    throw new Error(`${args}: exit ${result.exitCode}, not ${code}\n${result.all}`);
  }

  /** The numbers of the requests whose own file the branch has. */
  builtIn(box = this.box, branch = 'pu') {
    return box
      .git('ls-tree', '--name-only', branch)
      .split('\n')
      .filter((name) => /^\d+\.txt$/.test(name))
      .map((name) => parseInt(name))
      .sort((one, other) => one - other);
  }

  listed(state) {
    return /^open/.test(state ?? '')
      ? this.openOnes()
      : [...this.requests.values()].filter((each) => !state || each.state !== 'open');
  }

  openOnes() {
    return [...this.requests.values()].filter(({ state }) => state === 'open');
  }

  find(number, spell) {
    const request = this.requests.get(Number(number));
    return request && spell(request);
  }

  checksOf(id) {
    return this.openOnes().flatMap(({ head, passes }) => (head === id ? (passes ?? []) : []));
  }

  commentsOn(number) {
    return this.comments.filter((each) => each.number === Number(number));
  }

  comment(number, body, isForeign = false) {
    this.comments.push({ id: this.comments.length + 1, number: Number(number), body, isForeign });
    return this.comments.at(-1);
  }

  edit(id, body, spell) {
    const found = this.comments[id - 1];
    return found.isForeign ? undefined : spell(Object.assign(found, { body }));
  }

  async serve(call, response) {
    const { dialect } = this;
    const url = new URL(call.url, this.url);
    const sent = JSON.parse((await text(call)) || 'null') ?? Object.fromEntries(url.searchParams);
    const path = url.pathname.replace(dialect.root, '').replace(dialect.project, '');
    const page = Number(url.searchParams.get('page') ?? 1);
    const noted = { method: call.method, path, page, headers: call.headers };
    this.calls.push(noted);
    if (this.fault(noted, response)) return;

    const send = (status, value, headers) => {
      const body = JSON.stringify(value);
      const etag = `W/"${createHash('sha1').update(body).digest('hex')}"`;
      noted.status = call.headers['if-none-match'] === etag ? 304 : status;
      if (noted.status === 304) return response.writeHead(304, { etag }).end();
      response
        .writeHead(status, { 'content-type': 'application/json', etag, ...headers })
        .end(body);
    };
    for (const [route, answer] of Object.entries(dialect.routes(this))) {
      const match = new RegExp(`^${route}$`).exec(`${call.method} ${path}`);
      const [type, value] = match ? answer(match[1], sent) : [];
      if (!value) continue;
      this.answers.push(...[value].flat().map((each) => [type, each]));
      if (!Array.isArray(value)) return send(call.method === 'POST' ? 201 : 200, value);
      const size = Math.min(dialect.pageSize(url.searchParams), 1e6);
      const next = page * size < value.length ? page + 1 : undefined;
      return send(
        200,
        value.slice((page - 1) * size, page * size),
        dialect.paging({ url, next, total: value.length }),
      );
    }
    send(404, { message: 'Not Found' });
  }
}
