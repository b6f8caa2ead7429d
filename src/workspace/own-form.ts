// Our own form of a workspace file: a sheet, in which each `repository` line starts another.
import { isBranchName } from '../git/refs.ts';
import { isFullId } from '../model/objects.ts';
import { isPattern } from '../model/pattern.ts';
import { Fatal } from '../problem.ts';
import { baseQueryIn } from '../replay/instructions/base.ts';
import { instructionFor } from '../replay/instructions/registry.ts';
import { isTopicLine, revIn, takeOptions } from '../replay/instructions/topic-line.ts';
import { reviewQuery } from '../replay/plan/fetched-topics.ts';
import { parseSheet } from '../sheet/parse.ts';
import { makeEntry } from '../sheet/print.ts';
import { badEntry, type Entry, firstArgument, valuesOf } from '../sheet/syntax.ts';
import { type Definition, type Listed, orFault } from './listed.ts';

const usages = new Map([
  ['repository', 'repository <folder> <branch> [--push-to=<source>]'],
  ['patch', 'patch <path>'],
]);

/** What no lock could bring back. */
const barred = new Map([
  ['include', "write that sheet's lines here: a workspace has no sheets besides its file"],
  ['pause', "write what is done there as a 'patch' or an 'exec'"],
]);

export function readOwnForm(text: string, source: string): Listed[] {
  const inFile = <T>(task: () => T): T => {
    try {
      return task();
    } catch (error) {
      for (const { at } of error instanceof Fatal ? error.problems : []) if (at) at.source = source;
      throw error;
    }
  };
  const usage = (keyword: string): string => usages.get(keyword) ?? instructionFor(keyword).usage;
  const { entries } = inFile(() =>
    parseSheet('', text, { comment: '#', usage, isWorkspace: true }),
  );
  const sections: [Entry, Entry[]][] = [];
  for (const entry of entries) {
    const section = sections.at(-1);
    if (entry.keyword === 'repository') sections.push([entry, []]);
    else if (section) section[1].push(entry);
    else if (entry.keyword !== '.') {
      throw new Fatal({
        message: 'this line belongs to no repository',
        at: { source, line: entry.line },
        hints: [`put '${usage('repository')}' above it; '.' is the folder of the file`],
      });
    }
  }
  return sections.map(([head, own]) => ({
    folder: firstArgument(head),
    line: head.line,
    definition: orFault(() => inFile(() => definitionOf(head, own))),
  }));
}

function definitionOf(head: Entry, all: readonly Entry[]): Definition {
  const own = all.filter(({ keyword }) => keyword !== '.');
  const [, branch = '', ...options] = valuesOf(head);
  const [, pushTo] = /^--push-to[=\n]([^-\p{Cc}]\P{Cc}*)$/u.exec(options.join('\n')) ?? [];
  if (!isBranchName(branch)) {
    throw badEntry(head, head.args[1], `'${branch}' is not a valid branch name`, 'correct it');
  }
  if (options.length > 0 && pushTo === undefined) {
    const hint = `write it as: ${usages.get('repository') ?? ''}`;
    throw badEntry(head, head.args[2], "unexpected text after 'repository'", hint);
  }
  for (const entry of own) {
    const hint = barred.get(entry.keyword);
    if (hint) throw badEntry(entry, undefined, `a workspace cannot have '${entry.keyword}'`, hint);
    if (entry.keyword !== 'patch') instructionFor(entry.keyword).check?.(entry);
  }
  const [base, second] = own.filter(({ keyword }) => keyword === 'base');
  if (!base || second || (valuesOf(base)[0] === branch && !baseQueryIn(base))) {
    throw badEntry(
      second ?? base ?? head,
      undefined,
      `'${firstArgument(head)}' needs one base, and not the branch itself`,
      "put 'base <ref> --from=<source>' below its 'repository' line",
    );
  }
  const source = baseQueryIn(base)?.source;
  const entries = own.map((entry) =>
    source && entry.keyword === 'pr' && takeOptions(entry, entry.args).taken('from').length === 0
      ? {
          ...makeEntry('pr', [...valuesOf(entry), `--from=${source}`], entry.note),
          line: entry.line,
        }
      : entry,
  );
  if (source && firstArgument(head) !== '.') for (const entry of own) refuseLocalRev(entry);
  const mayRegain =
    own.length < all.length || own.some((entry) => isTopicLine(entry) && isPattern(revIn(entry)));
  return { branch, entries, pushTo, mayRegain, passedOver: [] };
}

/** A new folder has only what its sources give. */
function refuseLocalRev(entry: Entry): void {
  const { keyword } = entry;
  const rev =
    keyword === 'series' ? /^([^:]*):/.exec(firstArgument(entry))?.[1] : firstArgument(entry);
  if (!['merge', 'pick', 'fixup', 'forbid', 'series'].includes(keyword) || rev === undefined) {
    return;
  }
  if (reviewQuery(rev) || (isFullId(rev) && keyword !== 'fixup')) return;
  throw badEntry(
    entry,
    undefined,
    `a new folder would not have '${rev}'`,
    "write 'pull <source> <ref>', or the full id of a commit of the base's source",
    "or, for a commit that no source has, use a 'patch' line",
  );
}
