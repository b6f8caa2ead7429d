// Times, for people.
import { count } from '../wording.ts';

const units = [
  ['year', 365 * 86_400],
  ['month', 30 * 86_400],
  ['week', 7 * 86_400],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** For example "3 days ago". `time` is in seconds. */
export function age(time: number): string {
  const seconds = Math.max(0, Math.floor(Date.now() / 1000) - time);
  const [unit, length] = units.find(([, size]) => seconds >= 2 * size) ?? ['second', 1];
  return `${count(Math.floor(seconds / length), unit)} ago`;
}

/** In UTC, or null for a time that no calendar has. */
export function isoTime(time: number | undefined): string | null {
  const date = new Date((time ?? NaN) * 1000);
  return Number.isNaN(date.getTime()) ? null : date.toISOString().replace('.000', '');
}
