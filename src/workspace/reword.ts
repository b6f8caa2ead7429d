// A problem in one repository, for somebody who stands beside the workspace file.
import { changesSheet } from '../model/command.ts';
import type { Hint, Problem, Suggestion } from '../problem.ts';
import { sheetLine } from '../sheet/syntax.ts';

export interface Whereabouts {
  /** The workspace file and the folder, from where the user stands. */
  readonly file: string;
  readonly path: string;
  /** As --entry takes it. */
  readonly folder: string;
  readonly branch: string | undefined;
  /** The file's line for each line of the sheet. */
  readonly lines: readonly number[];
}

/** A line of the sheet becomes the file's, and each command in a hint works from there. */
export function inWorkspace(problem: Problem, where: Whereabouts): Problem {
  const { file, path, folder, branch = '', lines } = where;
  const { at, hints } = problem;
  const isOfSheet = at?.source === sheetLine(branch, 0).source;
  const moved = (part: Suggestion): Suggestion =>
    part.workspace
      ? part
      : (part.rebuild ?? part.fetch ?? part.push)
        ? { workspace: file, entry: [folder], ...part, name: undefined, all: undefined }
        : { ...part, inFolder: path === '.' ? undefined : path };
  const reworded = (hint: Hint): Hint => {
    if (typeof hint === 'string') return hint;
    const edits = hint.parts.some(
      (part) =>
        typeof part !== 'string' &&
        !part.dropFixup &&
        changesSheet({ ...part, edit: part.edit ? () => Promise.resolve(true) : undefined }),
    );
    if (edits) return `to change the sheet, edit '${file}'`;
    return { parts: hint.parts.map((part) => (typeof part === 'string' ? part : moved(part))) };
  };
  return {
    ...problem,
    ...(isOfSheet && { at: { source: `'${file}'`, line: lines[at.line - 1] ?? 1 } }),
    ...(hints && { hints: hints.map(reworded) }),
  };
}
