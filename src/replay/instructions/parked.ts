import { topicId } from '../../model/topic.ts';
import { Fatal } from '../../problem.ts';
import { makeEntry } from '../../sheet/print.ts';
import { type Entry, firstArgument } from '../../sheet/syntax.ts';
import type { Instruction } from './instruction.ts';
import { isTopicLine, revIn } from './topic-line.ts';

export const parkedInstruction: Instruction = {
  usage: '. <anything>',
  summary: 'ignore this line and its note',
  outline: (entry, scope) => [{ kind: '.', ...scope.place(entry), text: firstArgument(entry) }],
};

/** The topic of a parked line that would merge one. */
export function parkedTopic(entry: Entry): string | undefined {
  const [keyword = '', ...words] = entry.keyword === '.' ? firstArgument(entry).split(/\s+/) : [];
  const values = words.map((word) => word.replace(/^(['"])(.*)\1$/, '$2'));
  const naming = values.filter(
    (word, index) =>
      index < (/^pull$/i.test(keyword) ? 2 : 1) ||
      (/^pr$/i.test(keyword) && [word.slice(0, 6), values[index - 1]].includes('--from')),
  );
  const line = makeEntry(keyword.toLowerCase(), naming);
  try {
    return isTopicLine(line) && naming.length > Number(line.keyword === 'pull')
      ? topicId(revIn(line))
      : undefined;
  } catch (error) {
    // A parked line may say anything.
    if (error instanceof Fatal) return undefined;
    throw error;
  }
}
