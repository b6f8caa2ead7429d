// Forges act on words in a commit's message and in a request's text. A title that is copied there
// must mention nobody, close nothing and skip no CI.

/** It has no width, and no forge reads across it. */
const joiner = '\u200d';

export function inert(text: string): string {
  return text
    .replace(/\[([^[\]]*(?:skip|no[ _-]?ci)[^[\]]*)]/gi, '($1)')
    .replace(/@|[#!](?=\d)|\bGH-(?=\d)|\bNO(?=_CI\b)|\bskip(?=-checks)/gi, `$&${joiner}`)
    .replace(/\/(issues|pulls?|merge_requests|work_items|incident)\/(?=\d)/gi, `$&${joiner}`)
    .replace(/\b(clos|fix|resolv|implement)\w*:? +(issues? +)?[a-z]\w+-(?=\d)/gi, `$&${joiner}`)
    .replaceAll('This reverts commit', 'this reverts commit');
}
