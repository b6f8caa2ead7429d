// `git blame`, for one line.
import type { Oid } from '../model/objects.ts';
import type { Git } from './process.ts';

/** The commit that brought the line, with its number and path there. */
export type Blamed = Readonly<{ commit: Oid; line: number; path: string }>;

export async function blameLine(git: Git, tip: Oid, path: string, line: number): Promise<Blamed> {
  // A list of commits to ignore, or a converted file, would give another answer than what was built.
  const flags = ['--porcelain', '--no-ignore-revs-file', '--no-textconv', `-L${line},${line}`];
  const text = await git.text(['blame', ...flags, tip, '--', path], {
    config: ['core.quotePath=false'],
    isRaw: true,
  });
  const [commit = '', number = ''] = text.split(' ', 2);
  // A name that git has had to quote is not followed through a rename.
  return { commit, line: Number(number), path: /^filename ([^"].*)$/m.exec(text)?.[1] ?? path };
}
