// `git grep` in a commit, whatever the user's grep settings.
import type { Oid } from '../model/objects.ts';
import type { Git } from './process.ts';

/** For each of these words that the commit's text files hold: the paths that hold it. */
export async function findWords(
  git: Git,
  commit: Oid,
  words: readonly string[],
): Promise<Map<string, Set<string>>> {
  const flags = ['-I', '-z', '--only-matching', '--word-regexp', '--fixed-strings', '--full-name'];
  const plain = ['--no-color', '--no-line-number', '--no-column', '--no-textconv'];
  const text = await git.text(['grep', ...flags, ...plain, '-f', '-', commit], {
    input: `${words.join('\n')}\n`,
    expect: [1],
  });
  const found = new Map<string, Set<string>>();
  for (const [, name = '', word = ''] of text.matchAll(/([^\0]*)\0(\w+)\n/g)) {
    found.set(word, (found.get(word) ?? new Set<string>()).add(name.slice(commit.length + 1)));
  }
  return found;
}
