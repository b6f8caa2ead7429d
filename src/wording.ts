// Small pieces of English that messages in every layer need.
import { closest, distance } from 'fastest-levenshtein';

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

export function shortId(id: string): string {
  return id.slice(0, 10);
}

/** A hint naming the likeliest candidate, or no hint if none is close. */
export function didYouMean(typed: string, candidates: readonly string[]): string[] {
  if (candidates.length === 0 || typed.length > 200) return [];
  const best = closest(typed, candidates);
  const close = distance(typed, best) <= Math.min(2, best.length - 1);
  return close ? [`did you mean '${best}'?`] : [];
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
