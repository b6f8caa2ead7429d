// Keeps a log from growing without bound.
import { closeSync, ftruncateSync, openSync, readSync, statSync, writeSync } from 'node:fs';

const mebibyte = 1024 * 1024;
const [keptAtStart, keptAtEnd] = [mebibyte, 4 * mebibyte];

/** Cuts the middle out of a long file: the first error is near its start, and the summary at its end. */
export function capFile(path: string): void {
  const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  const cut = size - keptAtStart - keptAtEnd;
  if (cut <= 0) return;
  const file = openSync(path, 'r+');
  try {
    const end = Buffer.alloc(keptAtEnd);
    readSync(file, end, 0, keptAtEnd, size - keptAtEnd);
    const rest = Buffer.concat([Buffer.from(`\n# ${cut} bytes are left out here\n`), end]);
    writeSync(file, rest, 0, rest.length, keptAtStart);
    ftruncateSync(file, keptAtStart + rest.length);
  } finally {
    closeSync(file);
  }
}
