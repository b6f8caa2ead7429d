import { topicId } from '../../model/topic.ts';
import { type Entry, firstArgument } from '../../sheet/syntax.ts';
import type { Instruction } from './instruction.ts';

export const parkedInstruction: Instruction = {
  usage: '. <anything>',
  summary: 'ignore this line and its note',
  outline: (entry, scope) => [{ kind: '.', ...scope.place(entry), text: firstArgument(entry) }],
};

/** The topic of a parked `merge` line. */
export function parkedTopic(entry: Entry): string | undefined {
  const [, rev] = (entry.keyword === '.' && /^merge\s+(\S+)/i.exec(firstArgument(entry))) || [];
  return rev && topicId(rev.replace(/^(['"])(.*)\1$/, '$2'));
}
