// Topics on their way from `cooking` through the append-only `ripe` to `trunk`. Each commit adds a
// file of its own, and may remove one of an earlier commit; so the files of a branch say exactly
// which commits count in it. Every command fetches first and pushes last, so one model serves all.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { call } from './operations.js';

const names = ['l1', 'l2', 'l3'];
const plainly = { onFailure: 'stop', test: '', autocontinue: true };

class Kitchen {
  /** Each topic's changes, oldest first. A change has an `id`, and the file that it `adds` and `removes`. */
  topics = new Map();
  /** The changes that count in `trunk`, and in `ripe`. */
  landed = new Set();
  ripe = new Set();
  /** For each topic that was merged in `trunk` and reverted there: the changes that this took out. */
  reverted = new Map();
  /** For each topic of the sheet of `cooking`: whether it `isParked`, and the changes that it is `pinned` at. */
  lines = new Map();
  built = new Map();
  serial = 0;

  wanted() {
    return [...this.lines]
      .filter(([, { isParked }]) => !isParked)
      .map(([name, { pinned }]) => [name, pinned ?? this.topics.get(name)]);
  }
}

function filesOf(changes) {
  const removed = [...changes].map(({ removes }) => removes);
  return [...new Set([...changes].map(({ adds }) => adds))]
    .filter((file) => !removed.includes(file))
    .sort();
}

async function checkFiles(clone, branch, changes) {
  const files = (await clone.sh(`git ls-tree --name-only ${branch}`))
    .split('\n')
    .filter((file) => file.startsWith('dish'));
  assert.deepEqual(files, filesOf(changes), `'${branch}' has the wrong files`);
}

/** Runs the script on a branch of the remote, with plain git in a work tree that no clone owns. */
async function onRemote(world, branch, start, script) {
  const id = await world.remote.sh(
    `cd ../kitchen; git checkout -q -B ${branch} ${start}; { ${script}; } >/dev/null; git push -q -f origin ${branch}; git rev-parse HEAD`,
  );
  world.remote.look();
  return id;
}

async function advance(world, name, { parent = name, removes = false }) {
  const { topics } = world.kitchen;
  const below = topics.get(parent) ?? [];
  const change = {
    adds: `dish-${name}-${++world.kitchen.serial}`,
    removes: removes ? filesOf(below)[0] : undefined,
  };
  const removal = change.removes ? `git rm -q ${change.removes};` : '';
  const script = `${removal} echo ${change.adds} >${change.adds}; git add .; git commit -q -m ${change.adds}`;
  change.id = await onRemote(world, name, below.at(-1)?.id ?? world.root, script);
  topics.set(name, [...below, change]);
}

async function setUp(clone) {
  const { world } = clone;
  world.kitchen = new Kitchen();
  await world.remote.sh(
    `cd ..; git clone -q -c user.name=Author -c user.email=author@example.com origin.git kitchen`,
  );
  for (const branch of ['trunk', 'ripe']) await onRemote(world, branch, world.root, ':');
  await advance(world, 'l1', {});
  await advance(world, 'l2', { parent: 'l1', removes: true });
  await advance(world, 'l3', {});
  await takeTopics(clone);
  await call(
    clone,
    'write',
    'cooking',
    `base trunk\n${names.map((name) => `merge ${name}\n`).join('')}`,
    {},
  );
  await call(clone, 'write', 'ripe', 'commit\n  start\n', {});
  for (const name of names) world.kitchen.lines.set(name, {});
  for (const name of ['cooking', 'ripe']) {
    await call(clone, 'rebuild', name, { ...plainly, push: true });
  }
  world.kitchen.built = new Map(world.kitchen.wanted());
}

async function takeTopics(clone) {
  assert.ifError((await call(clone, 'fetch', 'cooking', {})).error);
  const branches = clone.prefix ? [] : ['trunk', ...names];
  await clone.sh(
    branches.map((name) => `git branch -q -f ${name} origin/${name}`).join('\n') || ':',
  );
  clone.look();
}

/** Rebuilds `cooking`, which fails while it wants a topic that the trunk has reverted. */
async function cook(clone, kitchen, start = () => call(clone, 'rebuild', 'cooking', plainly)) {
  const { result } = await start();
  const undone = [...kitchen.reverted.values()].flat();
  if (kitchen.wanted().some(([, changes]) => changes.some((change) => undone.includes(change)))) {
    clone.world.count('a topic that the base has reverted');
    assert.equal(result.outcome, 'not-built', 'a reverted topic was built');
    assert.equal(
      (await clone.repo.status('cooking')).releasable,
      false,
      '1: the gate passes a reverted topic',
    );
    return;
  }
  assert.equal(result.verdict, 'done', `'cooking' was not built: ${JSON.stringify(result.steps)}`);
  await checkFiles(clone, 'cooking', [
    ...kitchen.landed,
    ...kitchen.wanted().flatMap(([, changes]) => changes),
  ]);
  for (const [name, changes] of kitchen.wanted()) kitchen.built.set(name, changes);
  assert.ifError((await call(clone, 'push', 'cooking', { test: '' })).error);
  const { releasable, staleBecause } = await clone.repo.status('cooking');
  assert.ok(releasable, `1: 'cooking' was rebuilt whole, and fails the gate: ${staleBecause}`);
}

function cooking(weight, choices, act) {
  return {
    weight,
    who: (world) => world.clones.filter((clone) => !clone.run && world.extra === 'life cycle'),
    choices: { topic: fc.constantFrom(...names), ...choices },
    async run(clone, chosen) {
      if (!clone.world.kitchen) await setUp(clone);
      await act(clone, chosen.topic, clone.world.kitchen, chosen);
      clone.latest = undefined;
    },
  };
}

export const lifeCycleKinds = {
  'advance a cooking topic': cooking(4, { removes: fc.boolean() }, (clone, name, _, { removes }) =>
    advance(clone.world, name, { removes }),
  ),

  'land or revert a cooking topic': cooking(
    3,
    { how: fc.constantFrom('merge', 'squash', 'rebase', 'revert') },
    async (clone, name, kitchen, { how }) => {
      const { world } = clone;
      const [[undone] = []] = kitchen.reverted;
      const changes = kitchen.topics.get(name);
      const fresh = changes.filter((change) => !kitchen.landed.has(change));
      const isCopied = changes.some((change) => change.isCopied);
      const pick = `git cherry-pick ${how === 'squash' ? '-n' : ''} ${fresh.map(({ id }) => id).join(' ')}`;
      if (undone) {
        await onRemote(world, 'trunk', 'trunk', 'git revert --no-edit HEAD');
        for (const change of kitchen.reverted.get(undone)) kitchen.landed.add(change);
        kitchen.reverted.clear();
      } else if (fresh.length > 0 && how === 'revert' && !isCopied) {
        await onRemote(
          world,
          'trunk',
          'trunk',
          `git merge -q --no-ff --no-edit ${name}; git revert -m1 --no-edit HEAD`,
        );
        kitchen.reverted.set(name, fresh);
      } else if (fresh.length > 0) {
        // A squash of what another topic only partly has would leave that one with nothing to match.
        const isShared = names.some(
          (other) =>
            other !== name && kitchen.topics.get(other).some((change) => fresh.includes(change)),
        );
        const merges = how === 'merge' && !isCopied;
        // So would a squash of more than the version that is pinned.
        const isPartlyHeld = (kitchen.lines.get(name).pinned ?? changes).length < changes.length;
        const squashes = how === 'squash' && !isShared && !isPartlyHeld;
        const copy = squashes ? `${pick}; git commit -q -m squash` : pick.replace('-n', '');
        await onRemote(
          world,
          'trunk',
          'trunk',
          merges
            ? `git merge -q --no-ff --no-edit ${name}`
            : `git commit -q --allow-empty -m apart; ${copy}`,
        );
        for (const change of fresh) {
          kitchen.landed.add(Object.assign(change, { isCopied: !merges }));
        }
      }
      await takeTopics(clone);
      await cook(clone, kitchen);
    },
  ),

  'park, pin or free a cooking topic': cooking(
    3,
    { how: fc.constantFrom('park', 'pin') },
    async (clone, name, kitchen, { how }) => {
      const line = kitchen.lines.get(name);
      await takeTopics(clone);
      const method = line.isParked ? 'add' : line.pinned ? 'unpin' : how;
      assert.ifError((await call(clone, method, 'cooking', name, {})).error);
      kitchen.lines.set(name, {
        isParked: method === 'park',
        pinned: method === 'pin' ? kitchen.built.get(name) : undefined,
      });
      await cook(clone, kitchen);
      assert.ifError((await call(clone, 'push', 'cooking', { test: '' })).error);
    },
  ),

  'change the sheet at a stop, or restart': cooking(
    2,
    { restarts: fc.boolean() },
    async (clone, name, kitchen, { restarts }) => {
      await takeTopics(clone);
      const text = (await clone.view()).sheet('cooking');
      await call(clone, 'write', 'cooking', text.replace('\n', '\npause\n'), {});
      assert.equal((await call(clone, 'rebuild', 'cooking', plainly)).result.stop.reason, 'pause');
      await call(clone, 'write', 'cooking', text, {});
      if (restarts) {
        await advance(clone.world, name, {});
        await clone.sh(
          `git fetch -q; ${clone.prefix ? ':' : `git branch -q -f ${name} origin/${name}`}`,
        );
      }
      await cook(clone, kitchen, () => call(clone, restarts ? 'restart' : 'continue', {}));
      assert.ifError((await call(clone, 'push', 'cooking', { test: '' })).error);
    },
  ),

  // l3 stands alone, so that reverting it takes out nothing of another topic.
  'graduate, revert or reapply a topic': cooking(
    3,
    { reverts: fc.boolean() },
    async (clone, chosen, kitchen, { reverts }) => {
      const sharing = { ...plainly, push: true };
      await takeTopics(clone);
      const own = kitchen.topics.get('l3');
      const sheet = (await clone.view()).sheet('ripe');
      if (/^\. merge l3/m.test(sheet)) {
        await call(
          clone,
          'write',
          'ripe',
          sheet.replace(/^\. merge l3.*/m, 'merge l3 --reapply'),
          {},
        );
      } else if (reverts && own.some((change) => kitchen.ripe.has(change))) {
        assert.equal((await call(clone, 'revert', 'ripe', 'l3', sharing)).result.verdict, 'done');
        for (const change of own) kitchen.ripe.delete(change);
        return checkFiles(clone, 'ripe', kitchen.ripe);
      }
      const line = kitchen.lines.get(chosen);
      const { result } = await (line.isParked || line.pinned
        ? call(clone, 'rebuild', 'ripe', sharing)
        : call(clone, 'graduate', 'cooking', chosen, { ...sharing, onto: 'ripe' }));
      assert.equal(result.verdict, 'done', `'ripe' was not built: ${JSON.stringify(result.steps)}`);
      for (const [, name] of (await clone.view()).sheet('ripe').matchAll(/^merge (\w+)/gm)) {
        for (const change of kitchen.topics.get(name)) kitchen.ripe.add(change);
      }
      return checkFiles(clone, 'ripe', kitchen.ripe);
    },
  ),
};
