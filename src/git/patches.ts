// Commits as text for a person to read.
import type { Oid } from '../model/objects.ts';
import type { Git } from './process.ts';

const plainly = ['--no-color', '--no-ext-diff', '--no-textconv'];

/** Each commit with its subject and its change, in this order. */
export function commitPatches(git: Git, commits: readonly Oid[]): Promise<string> {
  const flags = [
    '--stdin',
    '--patch',
    '--root',
    '-M',
    '--no-show-signature',
    '--format=commit %H%n%s',
  ];
  const input = commits.map((id) => `${id}\n`).join('');
  return git.text(['diff-tree', ...flags, ...plainly], { input });
}

export function rangeDiff(git: Git, old: string, anew: string): Promise<string> {
  // The two are versions of one topic, so pair their commits however much they differ.
  return git.text(['range-diff', ...plainly, '--no-notes', '--creation-factor=999', old, anew]);
}
