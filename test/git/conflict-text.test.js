// We name and store conflicts in rerere's cache ourselves, so each must come out as git's own.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { normalizeConflict } from '../../src/git/conflict-text.ts';
import { Sandbox } from '../helpers/sandbox.js';

const lines = fc.array(
  fc.constantFrom('a\n', 'b\n', 'c\r\n', '\n', 'é\n', '=====\n', 'same\n'.repeat(4)),
  { minLength: 1, maxLength: 12 },
);

for (const [style, size] of [
  ['merge', 7],
  ['diff3', 7],
  ['zdiff3', 12],
]) {
  test.serial(`a conflict in the style ${style} gets rerere's name and preimage`, (t) => {
    const box = Sandbox.create(t);
    const texts = fc.sample(fc.tuple(lines, lines, lines), {
      seed: Number(process.env.SEED ?? 1),
      numRuns: 40,
    });
    const side = (at) =>
      Object.fromEntries(texts.map((sides, index) => [`f${index}`, sides[at].join('')]));
    box.commit({ ...side(0), '.gitattributes': `* conflict-marker-size=${size}\n` }, 'base');
    box.topic('a', side(1));
    box.commit(side(2), 'other');
    box.sh(`! git -c rerere.enabled=true -c merge.conflictStyle=${style} merge a`);

    const noted = box
      .read('.git/MERGE_RR')
      .split('\0')
      .slice(0, -1)
      .map((record) => /^(\w+)(\.\d+)?\t(.*)/.exec(record));
    t.true(noted.length > 20 && readdirSync(join(box.dir, '.git/rr-cache')).length > 20);
    for (const [, id, suffix = '', path] of noted) {
      const { image, ...rest } = normalizeConflict(Buffer.from(box.read(path)), size, 'sha1');
      t.deepEqual(
        [rest.id, image.toString()],
        [id, box.read(`.git/rr-cache/${id}/preimage${suffix}`)],
      );
    }
  });
}
