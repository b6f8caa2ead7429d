// Says what an edit did to a sheet, for the sheet's history. It reads the text by lines, since the
// old version need not parse.
import { revLabel } from '../model/topic.ts';

interface Instruction {
  /** What it is about: a topic, or else the keyword and its first argument. */
  subject: string;
  text: string;
  isParked: boolean;
}

const maxSubject = 72;

export function describeEdit(name: string, before: string, after: string): string {
  const [old, now] = [instructionsIn(before), instructionsIn(after)];
  const byVerb = new Map<string, string[]>();
  for (const key of new Set([...now.keys(), ...old.keys()])) {
    const [was, is] = [old.get(key), now.get(key)];
    const verb = verbFor(was, is);
    if (!verb) continue;
    const subjects = byVerb.get(verb) ?? [];
    byVerb.set(verb, subjects);
    subjects.push((is ?? was)?.subject ?? '');
  }
  const parts = [...byVerb].map(([verb, subjects]) => `${verb} ${subjects.join(', ')}`);
  if (parts.length === 0) {
    const isReordered = [...old.keys()].join() !== [...now.keys()].join();
    return `${name}: ${isReordered ? 'change the order' : 'change notes or comments'}`;
  }
  const whole = `${name}: ${parts.join('; ')}`;
  if (whole.length <= maxSubject || [...byVerb.values()].flat().length === 1) return whole;
  const counts = [...byVerb].map(([verb, { length }]) => `${verb} ${length}`);
  const list = [...byVerb].flatMap(([verb, subjects]) => subjects.map((it) => `${verb} ${it}`));
  return `${name}: ${counts.join(', ')} lines\n\n${list.join('\n')}`;
}

function verbFor(was: Instruction | undefined, is: Instruction | undefined): string | undefined {
  if (!was || !is) return is ? 'add' : 'remove';
  if (was.isParked !== is.isParked) return is.isParked ? 'park' : 'unpark';
  if (was.text === is.text) return undefined;
  const [wasPinned, isPinned] = [was, is].map(({ text }) => / --at[= ]/.test(text));
  return wasPinned === isPinned ? 'change' : isPinned ? 'pin' : 'unpin';
}

/** Each `--except` of a pattern counts by itself, since it stands for a topic. */
function instructionsIn(sheet: string): Map<string, Instruction> {
  const found = new Map<string, Instruction>();
  const times = new Map<string, number>();
  for (const line of sheet.match(/^[\w.].*/gm) ?? []) {
    const words = line.split(/\s#/, 1).join('').trim().split(/\s+/);
    const isParked = words[0] === '.';
    const [keyword = '', first = '', second = ''] = isParked ? words.slice(1) : words;
    const subject =
      keyword === 'merge'
        ? revLabel(first)
        : `${keyword} ${keyword === 'pull' ? second : revLabel(first)}`.trim();
    const time = (times.get(subject) ?? 0) + 1;
    times.set(subject, time);
    const isExcept = (word: string): boolean => word.startsWith('--except=');
    const text = words.filter((word) => !isExcept(word)).join(' ');
    found.set(`${subject} ${time}`, { subject, text, isParked });
    for (const word of words.filter(isExcept)) {
      found.set(`${subject} ${word}`, {
        subject: `${word} on ${subject}`,
        text: '',
        isParked: false,
      });
    }
  }
  return found;
}
