// We write trees ourselves, so each must be the one that git writes for the same files.
import test from 'ava';
import fc from 'fast-check';
import { closeRepository, openRepository } from '../../src/git/repository.ts';
import { editTree, entryAt } from '../../src/git/tree-object.ts';

import { Sandbox } from '../helpers/sandbox.js';

// A folder sorts between 'a.c' and 'a0'. UTF-16 would put the last two the other way round.
const name = fc.constantFrom('a', 'a-', 'a.c', 'a0', 'b a', '1 a', 'a\n', 'é', '\uff21', '😀');
const path = fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => names.join('/'));
const mode = fc.constantFrom('100644', '100755', '120000', '160000');
const change = fc.record({
  added: fc.array(fc.tuple(path, mode), { maxLength: 8 }),
  removed: fc.array(fc.nat(), { maxLength: 5 }),
});

for (const format of ['sha1', 'sha256']) {
  test.serial(`an edited tree is git's own, in ${format}`, async (t) => {
    const box = Sandbox.create(t, { init: [`--object-format=${format}`] });

    const repo = await openRepository(box.dir, new AbortController().signal, box.env);
    const id = box.id('HEAD:file');
    const files = new Map([['file', { mode: '100644', id }]]);
    let tree = box.id('HEAD^{tree}');

    for (const { added, removed } of fc.sample(change, {
      seed: Number(process.env.SEED ?? 1),
      numRuns: Number(process.env.CASES ?? 60),
    })) {
      const old = [...files.keys()];
      const edits = new Map(
        old.length > 0 ? removed.map((at) => [old[at % old.length], null]) : [],
      );
      for (const gone of edits.keys()) files.delete(gone);
      for (const [at, kind] of added) {
        const isInTheWay = (other) => other.startsWith(`${at}/`) || at.startsWith(`${other}/`);
        if ([...files.keys()].some(isInTheWay)) continue;
        for (const map of [files, edits]) map.set(at, { mode: kind, id });
      }
      tree = await editTree(repo, tree, edits);

      const input = [...files].map(([at, entry]) => `${entry.mode} ${id}\t${at}\0`).join('');
      const script = 'rm .git/index; git update-index -z --index-info; git write-tree';
      t.is(tree, box.sh(script, { input }));
      for (const [at, entry] of files) t.deepEqual(await entryAt(repo, tree, at), entry);
    }
    await closeRepository(repo);
  });
}
