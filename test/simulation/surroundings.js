// What a repository and its server do around a run: ignored files, a server with no atomic push,
// and git's own clearing up.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { idleMaintainers } from './choices.js';
import { rebuild } from './operations.js';

/** The files that topics have and the checkout lacks. */
function arrivingFiles({ world, folder, refs }) {
  const commits = ['a', 'b', 'k', 'i', 'p/x'].flatMap(
    (name) => world.commits.get(refs.get(`refs/heads/${name}`)) ?? [],
  );
  return commits
    .flatMap(({ marks }) => [...marks])
    .filter((mark) => mark.startsWith('own/') && !existsSync(join(folder, mark)));
}

export const surroundingKinds = {
  'rebuild with an ignored file in the way': {
    weight: 3,
    who: (world) => idleMaintainers(world).filter((clone) => arrivingFiles(clone).length > 0),
    choices: { file: fc.nat(59), autocontinue: fc.boolean() },
    async run(clone, { file, autocontinue }) {
      const paths = arrivingFiles(clone);
      const path = paths[file % paths.length];
      await clone.sh(`mkdir -p .git/info; echo /${path} >.git/info/exclude; echo mine >${path}`);
      clone.hasFileInTheWay = true;
      const { error } = await rebuild(clone, 'pu', { autocontinue });
      clone.hasFileInTheWay = false;
      if (/overwrite|cannot update/.test(error?.message ?? '')) {
        clone.world.count('an ignored file that was spared');
      }
      assert.equal(
        readFileSync(join(clone.folder, path), 'utf8'),
        'mine\n',
        '2: an ignored file was overwritten',
      );
      await clone.sh(`rm ${path} .git/info/exclude`);
      clone.latest = undefined;
    },
  },

  'push to a server with no atomic push': {
    weight: 2,
    who: idleMaintainers,
    choices: { fetch: fc.boolean(), all: fc.boolean() },
    async run(clone, options) {
      const { remote } = clone.world;
      await remote.sh('git config receive.advertiseAtomic false');
      const { error, remoteBefore } = await rebuild(clone, 'pu', {
        ...options,
        autocontinue: true,
        push: true,
      });
      if (error) {
        assert.deepEqual(remote.refs, remoteBefore, '3: a refused push changed the remote');
      }
      await remote.sh('git config receive.advertiseAtomic true');
    },
  },

  'collect the garbage': {
    weight: 1,
    who: (world) => world.clones,
    choices: {},
    run: (clone) => clone.sh('git prune --expire=now && git pack-refs --all'),
  },
};
