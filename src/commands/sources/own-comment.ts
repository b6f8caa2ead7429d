// The one comment that we keep on a request. Whoever may write to a project may edit everybody's
// comments, and anybody can copy a marker. So a comment ends in a digest of its text, and is changed
// only while that shows it to have no word of a person's.
import { digest } from '../../digest.ts';
import type { Forge } from '../../forge/forge.ts';

const seal = /\n\n<!-- ([0-9a-f]{16}) -->$/;
/** All that a comment of version 1.1 could be. It has no digest. */
const unsealed =
  /^(This request .*\n\n((- .*\n)+\n)?To .*:\n\n```sh\n(git .*\n)+```|This request is in `.*` now\.|`.*` no longer asks for this request\.)$/;

export interface OwnComment {
  number: number;
  /** What the comment is about. A request has one for each. */
  subject: string;
  text: string;
  /** Whether it is worth a new comment, and not only the change of one that is there. */
  isNews: boolean;
}

/** Says what it did. */
export async function keepComment(
  forge: Forge,
  { number, subject, text, isNews }: OwnComment,
): Promise<string | undefined> {
  const marker = `<!-- git-reintegrate: ${encodeURIComponent(subject.toWellFormed()).replaceAll('--', '-%2D')} -->\n`;
  const ours = (await forge.comments(number)).flatMap(({ id, body }) => {
    const whole = body.replaceAll('\r\n', '\n').trim();
    const said = whole.slice(marker.length).replace(seal, '');
    const [, shown] = seal.exec(whole) ?? [];
    const isWhole = shown === undefined ? unsealed.test(said) : shown === digestOf(said);
    return whole.startsWith(marker) && isWhole ? { id, said } : [];
  });
  const body = `${marker}${text}\n\n<!-- ${digestOf(text)} -->`;
  // A copy comes after what it copies.
  for (const { id, said } of ours) {
    if (said === text) return undefined;
    if (await forge.editComment(number, id, body)) return 'edited';
  }
  if (!isNews) return undefined;
  await forge.addComment(number, body);
  return 'new';
}

function digestOf(text: string): string {
  return digest(text).slice(0, 16);
}
