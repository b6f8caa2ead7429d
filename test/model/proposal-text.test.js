import test from 'ava';
import fc from 'fast-check';
import { inert } from '../../src/model/inert-text.ts';
import { withSection } from '../../src/model/proposal-section.ts';

test('a title mentions nobody, closes nothing and skips no CI', (t) => {
  const active =
    /@\w|[#!]\d|GH-\d|issues\/\d|PROJ-\d|\[(skip|no|ci|actions)[ _-](ci|skip|actions)]|NO_CI|skip-checks/i;
  for (const title of [
    ...['@all', 'Fixes #1', 'closes a/b#1', 'See !4', 'Fixes GH-7', 'Closes PROJ-1'],
    'Resolves https://forge.example/a/b/-/issues/3',
    ...['[skip ci]', '[CI SKIP]', '[no ci]', '[skip-ci]', '[[skip actions]]', '[actions skip]'],
    ...['***NO_CI***', 'skip-checks: true'],
  ]) {
    t.regex(title, active);
    t.notRegex(inert(title), active);
  }
  const plain = 'Bump left-pad from 1.2 to 1.3 [deps], for C# and UTF-8!';
  t.is(inert(plain), plain);
});

test("an update keeps each of people's lines, wherever they wrote it, and no old line of ours", (t) => {
  const ours = fc.uniqueArray(fc.nat(50), { minLength: 1 }).map((all) => all.map((n) => `- #${n}`));
  const round = fc.record({ lines: ours, places: fc.array(fc.nat(), { maxLength: 3 }) });
  const property = fc.property(fc.array(round, { minLength: 1 }), (rounds) => {
    let body = '';
    const written = [];
    for (const { lines, places } of rounds) {
      body = withSection(body, lines.join('\n'));
      t.deepEqual(body.match(/^- #\d+/gm), lines);
      t.deepEqual((body.match(/^remark \d+/gm) ?? []).sort(), written.toSorted());
      const edited = body.split(/\r?\n/);
      for (const place of places) {
        written.push(`remark ${written.length}`);
        edited.splice(place % (edited.length + 1), 0, written.at(-1));
      }
      body = edited.join('\r\n');
      t.is(withSection(body, lines.join('\n')), body);
    }
  });
  fc.assert(property);
});
