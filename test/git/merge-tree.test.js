import test from 'ava';
import { MergeTree } from '../../src/git/merge-tree.ts';
import { closeRepository, openRepository } from '../../src/git/repository.ts';
import { Sandbox } from '../helpers/sandbox.js';

test('a new process gives the answer to the merge, whatever the last one left unread', async (t) => {
  const box = Sandbox.create(t);
  box.topic('a');
  box.topic('b');
  const repo = await openRepository(box.dir, new AbortController().signal, box.env);
  t.teardown(() => closeRepository(repo));
  // As for a git that needs a filler after each request.
  const merger = new MergeTree(repo, repo.git, [], 239);
  t.teardown(() => merger.close());
  const tree = box.git('merge-tree', 'a', 'b');
  const expected = { tree, clean: true, files: [], unplaced: [], ties: [] };
  t.deepEqual(await merger.merge(box.id('a'), box.id('b')), expected);
  await merger.close();
  t.deepEqual(await merger.merge(box.id('a'), box.id('b')), expected);
  await merger.close();
});
