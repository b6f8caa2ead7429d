// Every call to a forge goes through here. The clients never see the token, and no call leaves the
// forge's own origin.
import { setTimeout as sleep } from 'node:timers/promises';
import * as v from 'valibot';
import type { Context } from '../context.ts';
import { Fatal, fatal, type Problem } from '../problem.ts';
import { type ForgePlace, tokenHint } from './place.ts';

const tries = 3;
const longestWait = 60;
const [maxRedirects, maxPages] = [5, 2000];

export class ForgeError extends Fatal {
  constructor(
    problem: Problem,
    readonly status?: number,
  ) {
    super(problem);
  }
}

/** `next` stands for the following page. `total` is how many items all pages have, where the forge says. */
export interface Page<Item, Cursor> {
  items: Item[];
  next: Cursor | undefined;
  total?: string | null;
}

export class ForgeHttp {
  private readonly origin: string;
  private readonly seconds: number;

  constructor(
    private readonly context: Context,
    private readonly place: ForgePlace,
    private readonly login: { token: string; headers: Record<string, string> } | undefined,
  ) {
    this.origin = new URL(place.url).origin;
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
    init: RequestInit = {},
  ): Promise<Response> => {
    const isRead = (init.method ?? 'GET') === 'GET';
    for (let attempt = 1; ; attempt++) {
      const reply = await this.send(new URL(url instanceof Request ? url.url : url), init);
      if (typeof reply !== 'string' && reply.response.ok) {
        return this.parsed(reply.response, reply.text);
      }
      const limited = typeof reply === 'string' ? undefined : secondsToWait(reply.response);
      // A write that failed halfway may have been done.
      const wait =
        limited ??
        (isRead && (typeof reply === 'string' || reply.response.status >= 500)
          ? attempt / 4
          : Infinity);
      if (attempt >= tries || wait > longestWait) {
        throw typeof reply === 'string'
          ? this.failure(`cannot reach`, [reply])
          : this.refusal(reply.response, reply.text, limited);
      }
      if (limited) {
        this.context.listener.note({
          message: `${this.origin} limits its rate; waiting ${Math.ceil(wait)} s`,
        });
      }
      await sleep(wait * 1000, undefined, { signal: this.context.repo.git.place.signal }).catch(
        () => undefined,
      );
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
    throw this.failure('cannot read the answer of', [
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
        throw this.failure('got no end of pages from', []);
      }
      seen.add(cursor);
      const page: Page<Item, Cursor> = await read(cursor);
      items.push(...page.items);
      total = page.total ?? total;
      cursor = page.next;
    }
    if (total && items.length !== Number(total)) {
      throw this.failure(`got ${items.length} of ${Number(total)} items from`, []);
    }
    return items;
  }

  /** A string says why there was no answer. */
  private async send(
    start: URL,
    init: RequestInit,
  ): Promise<{ response: Response; text: string } | string> {
    const { git } = this.context.repo;
    const headers = new Headers(init.headers);
    for (const [name, value] of Object.entries(this.login?.headers ?? {})) headers.set(name, value);
    const signal = AbortSignal.any([git.place.signal, AbortSignal.timeout(this.seconds * 1000)]);
    for (let [url, hops] = [start, 0]; ; hops++) {
      git.checkInterrupt();
      if (url.origin !== this.origin || url.username || hops > maxRedirects) {
        throw this.failure(
          `will not follow to ${url.origin} from`,
          [],
          'if the forge has moved, set integration.forgeUrl',
        );
      }
      try {
        const response = await fetch(url, {
          method: init.method,
          body: init.body,
          headers,
          signal,
          redirect: 'manual',
        });
        const text = await response.text();
        const location =
          response.status >= 300 && response.status < 400 && response.headers.get('location');
        if (!location) return { response, text };
        url = new URL(location, url);
      } catch (error) {
        git.checkInterrupt();
        if (signal.aborted) {
          return `no answer within ${this.seconds} s; see integration.forgeTimeout`;
        }
        return String(
          error instanceof Error
            ? (error.cause instanceof Error ? error.cause : error).message
            : error,
        );
      }
    }
  }

  private parsed({ headers }: Response, text: string): Response {
    try {
      JSON.parse(text);
    } catch {
      throw this.failure(
        'got something other than JSON from',
        [],
        'check integration.forgeUrl: it is the root of the API',
      );
    }
    const kept = new Headers(headers);
    kept.set('content-type', 'application/json');
    return new Response(text, { headers: kept });
  }

  private refusal({ status }: Response, text: string, limited: number | undefined): ForgeError {
    const [, said] = /"(?:message|error)"\s*:\s*"((?:[^"\\]|\\.)*)"/.exec(text) ?? [];
    const token = this.place.isOurs
      ? `check the token: ${tokenHint(this.place.kind)}`
      : 'only the configured forge gets a token';
    const hints: Record<number, string> = {
      401: token,
      403: `the token may lack the right to do that; ${token}`,
      404: `check that '${this.place.project}' is the project (integration.forgeProject); a private one needs a token`,
    };
    const hint =
      limited === undefined
        ? hints[status]
        : `its rate limit lasts ${Math.ceil(limited)} s more${this.login ? '' : ', and a token raises it'}`;
    return this.failure(`got status ${status} from`, said ? [said] : [], hint, status);
  }

  private failure(
    what: string,
    details: readonly string[],
    hint = 'try again later',
    status?: number,
  ): ForgeError {
    // A server may repeat what it was sent.
    const hidden = (text: string): string =>
      this.login
        ? text.replaceAll(new RegExp(this.login.token.replace(/\W/g, '\\$&'), 'gi'), '***')
        : text;
    return new ForgeError(
      {
        message: hidden(`${what} the forge at ${this.origin}`),
        details: details.map((text) => hidden(text).slice(0, 300)),
        hints: [hint],
      },
      status,
    );
  }
}

/** Undefined unless it is a rate limit. */
function secondsToWait({ status, headers }: Response): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  const after = headers.get('retry-after');
  const isSpent =
    (headers.get('x-ratelimit-remaining') ?? headers.get('ratelimit-remaining')) === '0';
  const reset = Number(headers.get('x-ratelimit-reset') ?? headers.get('ratelimit-reset') ?? NaN);
  const seconds = after
    ? /^\d+$/.test(after)
      ? Number(after)
      : (Date.parse(after) - Date.now()) / 1000
    : isSpent
      ? reset - Date.now() / 1000
      : NaN;
  return Number.isNaN(seconds) ? (status === 429 ? 1 : undefined) : Math.max(0, seconds);
}
