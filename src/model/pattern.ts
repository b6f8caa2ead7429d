// Patterns in `merge`: `*` stands for any text, slashes included.

export function isPattern(rev: string): boolean {
  return rev.includes('*');
}

/** Takes linear time for each piece, where a regular expression could backtrack without end. */
export function matchesPattern(pattern: string, name: string): boolean {
  const [start = '', ...middle] = pattern.split('*');
  const end = middle.pop() ?? '';
  let at = name.startsWith(start) ? start.length : -1;
  for (const piece of middle) {
    const found = at < 0 ? -1 : name.indexOf(piece, at);
    at = found < 0 ? -1 : found + piece.length;
  }
  return at >= 0 && name.slice(at).endsWith(end);
}
