import { createHash } from 'node:crypto';

/** A name for these JSON values, in hex. */
export function digest(...values: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 32);
}
