// Reads merge messages as git, forges and people write them.

/** The names that a subject may be speaking of, likeliest first. */
export function namesIn(subject: string): string[] {
  const [, number, owner = '', branch = ''] =
    /^Merge pull request #(\d+) from ([^/\s]+)[/:](\S+)/.exec(subject) ?? [];
  if (number !== undefined) {
    return [
      branch,
      `${owner}/${branch}`,
      `refs/pull/${number}/head`,
      `pr/${number}`,
      `pull/${number}/head`,
    ];
  }
  const merged = subject.replace(/ into \S+$/, '');
  // A name may hold quotes, so a quote ends it only before a space, a comma or the end.
  return [...merged.matchAll(/(?:^| )'(\S+)'(?=[ ,]|$)/g)].map((match) => match[1] ?? '');
}

/** The body of a merge message, without what git itself added. */
export function noteIn(message: string): string {
  const [, ...paragraphs] = message
    .replace(/\r\n?/g, '\n')
    .trim()
    .split(/\n{2,}/);
  return paragraphs
    .filter((paragraph) => !isShortlog(paragraph) && !isConflictList(paragraph))
    .join('\n\n');
}

function isShortlog(paragraph: string): boolean {
  const [title = '', ...rest] = paragraph.split('\n');
  const heading =
    /^\* (\S+|(tag|commit|branch|remote-tracking branch) '.*'.*|'.*'.*):( \(\d+ commits\))?$/;
  return heading.test(title) && rest.length > 0 && rest.every((line) => line.startsWith('  '));
}

function isConflictList(paragraph: string): boolean {
  const [title = '', ...rest] = paragraph.split('\n');
  return /^(\S+ )?Conflicts:$/.test(title) && rest.every((line) => /^\S*\t/.test(line));
}
