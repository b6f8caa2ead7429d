// Reads that ask only whether the last reply still holds. GitHub does not count those against its limit.
import type { Transport } from './transport.ts';

export type KeptReply = Readonly<{ headers: Record<string, string>; text: string }>;

/** By URL. The forge confirms a reply before it is used, so one that is lost only costs a call. */
export interface KeptReplies {
  get(url: string): KeptReply | undefined;
  set(url: string, reply: KeptReply): void;
}

const keptHeaders = ['etag', 'link', 'x-next-page', 'x-total', 'x-total-count'];

export function conditionally(send: Transport, replies: KeptReplies): Transport {
  return async (url, call, signal) => {
    if (call.method !== 'GET') return send(url, call, signal);
    const [kept, headers] = [replies.get(url.href), new Headers(call.headers)];
    if (kept?.headers.etag) headers.set('if-none-match', kept.headers.etag);
    const reply = await send(url, { ...call, headers }, signal);
    const news = Object.fromEntries(
      [...reply.headers].filter(([name]) => keptHeaders.includes(name)),
    );
    if (kept && reply.status === 304) {
      return { status: 200, headers: new Headers({ ...kept.headers, ...news }), text: kept.text };
    }
    if (reply.status === 200 && news.etag && !mayGainPage(url, news, reply.text)) {
      replies.set(url.href, { headers: news, text: reply.text });
    }
    return reply;
  };
}

/** A tag stands for the body alone. So a last page that is full stays the same when another follows it. */
function mayGainPage(url: URL, headers: Record<string, string>, text: string): boolean {
  if (headers['x-next-page'] || headers.link?.includes('rel="next"')) return false;
  try {
    const body: unknown = JSON.parse(text);
    const size = Number(url.searchParams.get('per_page') ?? 0);
    return Array.isArray(body) && body.length >= size;
  } catch {
    return true;
  }
}
