import test from 'ava';
import { mergeSheets } from '../../src/sheet/merge.ts';
import { parse } from '../helpers/sheets.js';

// Steps are separated by commas, and a bare word is a merge.
const text = (steps) =>
  steps
    .split(',')
    .map((step) => (step.includes(' ') ? `${step}\n` : `merge ${step}\n`))
    .join('');
const merge = (...versions) => mergeSheets(...versions.map((steps) => parse(text(steps))));

const cases = {
  'two additions at the end': ['a', 'a,b', 'a,c', 'a,b,c'],
  'the same addition': ['a', 'a,b', 'a,b,c', 'a,b,c'],
  'a removal beside an addition': ['a,b', 'a', 'a,b,c', 'a,c'],
  'a fixup and a new topic after it': ['a', 'a,b', 'a,fixup x', 'a,fixup x,b'],
  'fixups added and removed': ['a,fixup x', 'a,fixup y', 'a,fixup x,fixup z', 'a,fixup y,fixup z'],
  'a move and a note': ['a,b', 'b,a', 'a, note,b', 'b,a, note'],
  'parking and a neighbour': ['a,b', '. merge a,b', 'a,merge b --log', '. merge a,merge b --log'],
  'two notes on one topic': ['a', 'a, one', 'a, two'],
  'a removal and a change': ['a,b', 'a', 'a,b,fixup x'],
  'two orders': ['a,b,c', 'b,a,c', 'a,c,b'],
  'two different markers removed': ['a,commit\n x,commit\n y', 'a,commit\n x', 'a,commit\n y', 'a'],
  'two different markers added': ['a', 'a,commit\n x', 'a,commit\n y', 'a,commit\n x,commit\n y'],
  'one of two merges of a topic removed': [
    'a,b,merge a --log',
    'b,merge a --log',
    'a,b,merge a --log,c',
    'b,merge a --log,c',
  ],
  'one marker reworded in two ways': ['a,commit\n x', 'a,commit\n y', 'a,commit\n z'],
  'one of two identical markers removed': ['commit x,a,commit x', 'a,commit x', 'commit x,a'],
  'two bases': ['base x', 'base y', 'base z'],
};

for (const [title, [base, ours, theirs, merged]] of Object.entries(cases)) {
  test(`${title}: ${merged ? 'merged' : 'a clash'}`, (t) => {
    t.is(merge(base, ours, theirs), merged && text(merged));
  });
}
