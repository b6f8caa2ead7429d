// Notes and comments: the lines of a sheet that are not instructions.

/** `#` always starts a comment, so that a sheet reads the same under any `core.commentChar`. */
export function isComment(line: string, comment: string): boolean {
  return line.startsWith('#') || line.startsWith(comment);
}

export function stripComments(text: string, comment: string): string {
  return text
    .split('\n')
    .filter((line) => !isComment(line, comment))
    .join('\n');
}

/** The indented lines of a body, without their common indent and the blank lines around them. */
export function noteOf(body: string, comment: string): string {
  const lines = stripComments(body, comment).split('\n');
  const written = lines.filter((line) => line !== '');
  const indents = written.map((line) => line.slice(0, line.length - line.trimStart().length));
  const common = indents.reduce(sharedStart, indents[0] ?? '');
  // Tabs mixed with spaces share no indent, and none of it was meant as text.
  const unindented = lines.map((line) => (common ? line.slice(common.length) : line.trimStart()));
  const first = lines.findIndex((line) => line !== '');
  return unindented.slice(first).join('\n').trimEnd();
}

export function bodyFor(note: string): string {
  if (note === '') return '\n';
  const indented = note.split(/\r\n?|\n/).map((line) => `  ${line}`.trimEnd());
  return `\n\n${indented.join('\n')}\n\n`;
}

function sharedStart(one: string, other: string): string {
  let length = 0;
  while (length < one.length && one[length] === other[length]) length++;
  return one.slice(0, length);
}
