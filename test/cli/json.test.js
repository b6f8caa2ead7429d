import test from 'ava';
import fc from 'fast-check';
import { writeJson } from '../../src/cli/screen/json.ts';

function piecesOf(document) {
  const pieces = [];
  writeJson(document, (piece) => pieces.push(piece));
  return pieces;
}

test('a document is written as JSON.stringify writes it', (t) => {
  const values = fc
    .anything({ stringUnit: 'grapheme-ascii' })
    .filter((value) => !JSON.stringify([value]).includes('\x7f'));
  fc.assert(
    fc.property(values, values, (one, other) => {
      const document = { one, list: [other, {}] };
      t.is(piecesOf(document).join(''), `${JSON.stringify(document, null, 2)}\n`);
    }),
  );
});

test('a long list comes in small pieces, and controls stay text', (t) => {
  const commits = Array.from({ length: 20_000 }, (_, index) => ({ subject: `${index}\x9b` }));
  const pieces = piecesOf({ topics: [{ commits }] });
  t.true(pieces.every((piece) => piece.length < 100_000 && !piece.includes('\x9b')));
  t.deepEqual(JSON.parse(pieces.join('')), { topics: [{ commits }] });
});
