import test from 'ava';
import fc from 'fast-check';
import { toBytes, toText } from '../src/bytes.ts';

test('any bytes survive the trip through a string', (t) => {
  const property = fc.property(fc.uint8Array(), fc.string({ unit: 'grapheme' }), (raw, text) => {
    const bytes = Buffer.concat([Buffer.from(text), raw, Buffer.from(text)]);
    return toBytes(toText(bytes)).equals(bytes);
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 2000 }));
});
