import { createHash } from 'node:crypto';
import test from 'ava';
import fc from 'fast-check';
import { CommitGraph } from '../../src/git/commit-graph.ts';
import { reachable } from '../../src/git/rev-list.ts';

test('a graph answers as a plain map of its lines does', (t) => {
  const parents = fc.array(fc.array(fc.nat(12), { maxLength: 3 }), { maxLength: 60 });
  fc.assert(
    fc.property(
      parents,
      fc.constantFrom('sha1', 'sha256'),
      fc.nat(70),
      (distances, hash, start) => {
        // Ids that start alike meet in the table.
        const idOf = (index) =>
          createHash(hash)
            .update(String(index))
            .digest('hex')
            .replace(/^.{8}/, String(index % 3).repeat(8));
        const map = new Map(
          distances.map((own, index) => [idOf(index), own.map((far) => idOf(index + far + 1))]),
        );
        const text = [...map]
          .map(([id, own], index) => `${[index * 7, id, ...own].join(' ')}\n`)
          .join('');
        const graph = new CommitGraph(Buffer.from(text));
        t.is(graph.size, map.size);
        t.deepEqual(graph.get(idOf(start)), map.get(idOf(start)));
        const reached = reachable(map, [idOf(start)]);
        t.deepEqual(
          graph.reach([idOf(start)]).list(),
          [...map.keys()].filter((id) => reached.has(id)),
        );
        if (start < map.size) t.is(graph.timeAt(graph.placeOf(idOf(start))), start * 7);
      },
    ),
  );
});
