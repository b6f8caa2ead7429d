// Every call to a forge goes through here. The clients never see the token, and no call leaves the
// forge's own origin.
import { setTimeout as sleep } from 'node:timers/promises';
import * as v from 'valibot';
import type { Context } from '../context.ts';
import { errorCode, Fatal, fatal } from '../problem.ts';
import { ForgeError, ForgeErrors, secondsToWait } from './errors.ts';
import type { Login } from './login.ts';
import type { ForgePlace } from './place.ts';
import type { Call, Reply, Transport } from './transport.ts';

const tries = 3;
const longestWait = 60;
const [maxRedirects, maxPages] = [5, 2000];

/** `next` stands for the following page. `total` is how many items all pages have, where the forge says. */
export interface Page<Item, Cursor> {
  items: Item[];
  next: Cursor | undefined;
  total?: string | null;
}

export class ForgeHttp {
  private readonly origin: string;
  private readonly seconds: number;
  private readonly errors: ForgeErrors;
  /** The start of the project's paths, before and after it was renamed. */
  private moved: readonly [from: string, to: string] = ['', ''];

  constructor(
    private readonly context: Context,
    place: ForgePlace,
    private login: Login | undefined,
    private readonly transport: Transport,
  ) {
    this.origin = new URL(place.url).origin;
    this.errors = new ForgeErrors(place, login);
    const value = context.repo.config.get('integration.forgetimeout') ?? '30';
    this.seconds = Number(value);
    if (!(this.seconds > 0 && this.seconds < 1e6)) {
      throw fatal(
        `bad value '${value}' for 'integration.forgeTimeout'`,
        'give a number of seconds',
      );
    }
  }

  /** It gives only a success with a whole JSON body. */
  readonly fetch = async (
    url: string | URL | Request,
    { method = 'GET', headers, body }: RequestInit = {},
  ): Promise<Response> => {
    const { listener, repo } = this.context;
    const call = {
      method: method.toUpperCase(),
      headers: new Headers(headers),
      body: typeof body === 'string' ? body : undefined,
    };
    for (let attempt = 1; ; attempt++) {
      const { login } = this;
      const reply = await this.send(new URL(url instanceof Request ? url.url : url), call);
      const status = typeof reply === 'string' ? undefined : reply.status;
      if (typeof reply !== 'string' && reply.status < 300) return this.parsed(reply);
      // What git has stored may be a password that the API does not take, and a public project needs none.
      if (status === 401 && login && !login.variable) {
        listener.explain(`${this.origin} refuses the login that git has stored; going on without`);
        this.login = undefined;
        continue;
      }
      const limited = typeof reply === 'string' ? undefined : secondsToWait(reply);
      // A write that failed halfway may have been done.
      const mayRepeat = call.method === 'GET' && (status ?? 500) >= 500;
      const wait = limited ?? (mayRepeat ? attempt / 4 : Infinity);
      if (attempt >= tries || wait > longestWait) {
        throw typeof reply === 'string'
          ? this.errors.unreachable(reply)
          : this.errors.refusal(reply, limited);
      }
      if (limited) {
        listener.note({ message: `${this.origin} limits its rate; waiting ${Math.ceil(wait)} s` });
      }
      await sleep(wait * 1000, undefined, { signal: repo.git.place.signal }).catch(() => undefined);
    }
  };

  /** Runs a client's call, whose errors may wrap ours, and checks what it gives. */
  async call<T>(schema: v.GenericSchema<unknown, T>, task: () => Promise<unknown>): Promise<T> {
    const value = await task().catch((error: unknown) => {
      this.context.repo.git.checkInterrupt();
      throw error instanceof Error && error.cause instanceof Fatal ? error.cause : error;
    });
    const checked = v.safeParse(schema, value, { abortEarly: true });
    if (checked.success) return checked.output;
    throw this.errors.failure('cannot read the answer of', [
      `bad value at '${v.getDotPath(checked.issues[0]) ?? 'the top'}'`,
    ]);
  }

  /** Like `call`, for a client that gives the body as `data`. */
  callForData<T>(
    schema: v.GenericSchema<unknown, T>,
    task: () => Promise<{ data: unknown }>,
  ): Promise<T> {
    return this.call(schema, async () => (await task()).data);
  }

  /** Undefined if the call ends with one of these statuses. */
  async unless<T>(statuses: readonly number[], call: Promise<T>): Promise<T | undefined> {
    try {
      return await call;
    } catch (error) {
      if (error instanceof ForgeError && statuses.includes(error.status ?? 0)) return undefined;
      throw error;
    }
  }

  async everyPage<Item, Cursor>(
    first: Cursor,
    read: (cursor: Cursor) => Promise<Page<Item, Cursor>>,
  ): Promise<Item[]> {
    const items: Item[] = [];
    const seen = new Set<Cursor>();
    let total: string | null | undefined;
    for (let cursor: Cursor | undefined = first; cursor !== undefined;) {
      if (seen.has(cursor) || seen.size >= maxPages) {
        throw this.errors.failure('got no end of pages from');
      }
      seen.add(cursor);
      const page: Page<Item, Cursor> = await read(cursor);
      items.push(...page.items);
      total = page.total ?? total;
      cursor = page.next;
    }
    if (total && items.length !== Number(total)) {
      throw this.errors.failure(`got ${items.length} of ${Number(total)} items from`);
    }
    return items;
  }

  /** A string says why there was no answer. */
  private async send(start: URL, call: Call): Promise<Reply | string> {
    const { git } = this.context.repo;
    const headers = new Headers(call.headers);
    for (const [name, value] of Object.entries(this.login?.headers ?? {})) headers.set(name, value);
    const signal = AbortSignal.any([git.place.signal, AbortSignal.timeout(this.seconds * 1000)]);
    // GitLab redirects only reads from a project's old name.
    const [from, to] = this.moved;
    if (call.method !== 'GET' && start.pathname.startsWith(from)) {
      start.pathname = to + start.pathname.slice(from.length);
    }
    for (let [url, hops] = [start, 0]; ; hops++) {
      git.checkInterrupt();
      if (url.origin !== this.origin || url.username || hops > maxRedirects) {
        throw this.errors.failure(
          `will not follow to ${url.origin} from`,
          [],
          'if the forge has moved, set integration.forgeUrl',
        );
      }
      try {
        const reply = await this.transport(url, { ...call, headers }, signal);
        const location = reply.status >= 300 && reply.status < 400 && reply.headers.get('location');
        if (!location) return reply;
        url = new URL(location, url);
        if (reply.status === 301) this.moved = differingStarts(start.pathname, url.pathname);
      } catch (error) {
        git.checkInterrupt();
        if (signal.aborted) {
          return `no answer within ${this.seconds} s; see integration.forgeTimeout`;
        }
        return (error instanceof Error && error.message) || (errorCode(error) ?? 'no connection');
      }
    }
  }

  private parsed({ headers, text }: Reply): Response {
    try {
      JSON.parse(text);
    } catch {
      throw this.errors.failure(
        'got something other than JSON from',
        [],
        'check integration.forgeUrl: it is the root of the API',
      );
    }
    const kept = new Headers(headers);
    kept.set('content-type', 'application/json');
    return new Response(text, { headers: kept });
  }
}

/** Two paths, without the parts in which they end alike. */
function differingStarts(one: string, other: string): [string, string] {
  const [left, right] = [one.split('/'), other.split('/')];
  while (left.length > 1 && left.at(-1) === right.at(-1)) {
    left.pop();
    right.pop();
  }
  return [`${left.join('/')}/`, `${right.join('/')}/`];
}
