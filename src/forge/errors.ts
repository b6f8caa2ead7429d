// What a failed call to a forge means, and what the user can do about it.
import { Fatal, type Problem } from '../problem.ts';
import { type Login, tokenHint } from './login.ts';
import type { ForgePlace } from './place.ts';
import type { Reply } from './transport.ts';

export class ForgeError extends Fatal {
  constructor(
    problem: Problem,
    /** The status with which the forge refused. A rate limit has none. */
    readonly status?: number,
  ) {
    super(problem);
  }
}

export class ForgeErrors {
  constructor(
    private readonly place: ForgePlace,
    private readonly login: Login | undefined,
  ) {}

  unreachable(why: string): ForgeError {
    const hint = /certificate/i.test(why)
      ? 'if a private authority signs its certificate, name that in http.sslCAInfo, as for git'
      : undefined;
    return this.failure('cannot reach', [why], hint);
  }

  /** `limited` is how long a rate limit lasts, if that is the cause. */
  refusal({ status, headers, text }: Reply, limited: number | undefined): ForgeError {
    const { place, login } = this;
    const [, said = ''] = /"(?:message|error)"\s*:\s*\[?"((?:[^"\\]|\\.)*)"/.exec(text) ?? [];
    const [what, details] = [`got status ${status} from`, said ? [said] : []];
    if (limited !== undefined) {
      const hint = `its rate limit lasts ${Math.ceil(limited)} s more${login ? '' : ', and a token raises it'}`;
      return this.failure(what, details, hint);
    }
    const token = tokenHint(place, login);
    const needed = headers.get('x-accepted-github-permissions');
    const hints: Record<number, string> = {
      401: token,
      403: said.includes('not permitted to create')
        ? "in the repository's settings, under Actions, allow GitHub Actions to create pull requests"
        : `the token may lack the right to do that${needed ? ` (${needed})` : ''}; ${token}`,
      404: `check that '${place.project}' is the project (integration.forgeProject); if it is private, ${token}`,
      407: 'the proxy wants a login; write it in the URL of http.proxy or https_proxy',
    };
    const hint = hints[status] ?? (status < 500 ? 'remove the cause, then try again' : undefined);
    return this.failure(what, details, hint, status);
  }

  failure(
    what: string,
    details: readonly string[] = [],
    hint = 'try again later',
    status?: number,
  ): ForgeError {
    // A server may repeat what it was sent.
    const hidden = (text: string): string =>
      (this.login?.secrets ?? []).reduce(
        (rest, secret) => rest.replaceAll(new RegExp(secret.replace(/\W/g, '\\$&'), 'gi'), '***'),
        text,
      );
    return new ForgeError(
      {
        message: `${hidden(what)} the forge at ${new URL(this.place.url).origin}`,
        details: details.map((text) => hidden(text).slice(0, 300)),
        hints: [hint],
      },
      status,
    );
  }
}

/** Undefined unless it is a rate limit. */
export function secondsToWait({ status, headers }: Reply): number | undefined {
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
