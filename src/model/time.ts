// Times, for people.
import { count } from '../wording.ts';

const units = [
  ['year', 365 * 86_400],
  ['month', 30 * 86_400],

  ['day', 86_400],
  ['hour', 3600],
] as const;

/** For example "3 days ago". `time` is in seconds. */
export function age(time: number): string {
  return `${timeSince(time)} ago`;
}

/** Never finer than an hour, so that two runs print the same text. */
export function timeSince(time: number): string {
  const seconds = Math.floor(Date.now() / 1000) - time;
  if (seconds < 3600) return 'less than an hour';
  const [unit, length] = units.find(([, size]) => seconds >= 2 * size) ?? ['hour', 3600];
  return count(Math.floor(seconds / length), unit);
}

/** In UTC, or null for a time that no calendar has. */
export function isoTime(time: number | undefined): string | null {
  const date = new Date((time ?? NaN) * 1000);
  return Number.isNaN(date.getTime()) ? null : date.toISOString().replace('.000', '');
}
