// Small pieces of English that messages in every layer need.
import { distance } from 'fastest-levenshtein';

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

export function shortId(id: string): string {
  return id.slice(0, 10);
}

/** A hint naming the likeliest candidate, or no hint if none is close. */
export function didYouMean(typed: string, candidates: readonly string[]): string[] {
  if (candidates.length === 0 || typed.length > 200) return [];
  // The typing error may be in an ending that stands for the name.
  const scored = candidates.flatMap((name) =>
    [name, ...Array.from(name.matchAll(/\//g), ({ index }) => name.slice(index + 1))].flatMap(
      (ending) => {
        const edits = distance(typed, ending);
        const most = Math.min(2, ending === name ? name.length - 1 : ending.length / 3);
        return edits <= most ? { name, score: 2 * edits + Number(ending !== name) } : [];
      },
    ),
  );
  const [best] = scored.sort((one, other) => one.score - other.score);
  return best ? [`did you mean '${best.name}'?`] : [];
}

/** Quotes a word so that a shell, or a sheet, reads it back as it is. */
export function quote(word: string): string {
  if (/^[\p{L}\p{N}_@%+=:,./-][\p{L}\p{N}_@%+=:,./~^-]*$/u.test(word)) return word;
  if (word.includes("'") && !/["\\$`!]/.test(word)) return `"${word}"`;
  return `'${word.replaceAll("'", "'\\''")}'`;
}

export function lines(text: string): string[] {
  return text.split('\n').filter((line) => line !== '');
}

export function firstLine(text: string): string {
  return text.split('\n', 1)[0] ?? '';
}
