import type { SourceQuery } from '../../model/source.ts';
import { badEntry, type Entry, firstArgument } from '../../sheet/syntax.ts';
import { checkRev } from './checks.ts';
import type { Instruction } from './instruction.ts';
import { readSourceRef, takeOptions } from './topic-line.ts';

const usage = 'base <rev> [--from=<source>]';

export const baseInstruction: Instruction = {
  usage,
  summary: 'start here; with no base, add to the branch',

  check(entry) {
    checkRev(entry);
    baseQueryIn(entry);
  },

  async outline(entry, scope) {
    const query = baseQueryIn(entry);
    const topics = query
      ? await scope.fetched(entry, query)
      : [await scope.topic(entry, firstArgument(entry))];
    return topics.map((topic) => ({ kind: 'base', ...scope.place(entry), topic }));
  },
};

export function baseQueryIn(entry: Entry): SourceQuery | undefined {
  const [ref, option, ...others] = entry.args;
  if (!ref || !option) return undefined;
  const [source] = takeOptions(entry, [option, ...others]).taken('from');
  if (source && others.length === Number(option.value === '--from')) {
    return readSourceRef(entry, source, ref);
  }
  throw badEntry(
    entry,
    source ? others.at(-1) : option,
    "unexpected text after 'base'",
    `write it as: ${usage}`,
  );
}
