// The branch `inbox` merges pull requests, which all meet in a changelog and a lock file, and some in
// a version file. Rules settle those, unless the sheet has none for the version and a person must.
// Every command fetches first and pushes last, so one model serves all clones.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { idleClones } from './choices.js';
import { call } from './operations.js';

const numbers = [1, 2, 3];
const plainly = { onFailure: 'stop', test: '', autocontinue: true };

class Inbox {
  /** Each request's one commit adds a `part`, and may set the `version`. */
  requests = new Map();
  order = [...numbers];
  /** For the version file: 'ours', 'theirs', or '' for no rule. */
  rule = 'theirs';
  /** What people made of two versions. */
  answers = new Map();

  get sheet() {
    const lines = [
      'base quay',
      'resolve changes union',
      'resolve lock exec ls part-* >lock',
      ...(this.rule ? [`resolve version ${this.rule}`] : []),
      ...this.order.map((number) => `pr ${number}`),
    ];
    return `${lines.join('\n')}\n`;
  }

  /** The version after a merge, and who chose it. There is none if a person is needed. */
  meet(ours, theirs) {
    if (!ours || !theirs) return { version: ours ?? theirs, by: 'rule' };
    const answer = this.answers.get(pairOf(ours, theirs));
    if (answer) return { version: answer, by: 'resolution' };
    return this.rule ? { version: { ours, theirs }[this.rule], by: 'rule' } : {};
  }
}

const pairOf = (...versions) => versions.sort().join();

async function submit(world, number, setsVersion) {
  const part = `part-${number}-${world.serial}`;
  const version = setsVersion ? `v${number}.${world.serial}` : undefined;
  const extraFiles = {
    [part]: 'x',
    changes: `start\n${part}`,
    lock: part,
    version: version ?? 'v0',
  };
  const id = await world.remote.commit('scratch', [world.inbox.base], [], { extraFiles });
  await world.remote.sh(`git update-ref refs/pull/${number}/head ${id}; git branch -q -D scratch`);
  world.inbox.requests.set(number, { part, version });
}

async function setUp(world) {
  world.inbox = new Inbox();
  const extraFiles = { changes: 'start', lock: 'none', version: 'v0' };
  world.inbox.base = await world.remote.commit('scratch', [world.root], [], { extraFiles });
  await world.remote.sh(`git tag quay ${world.inbox.base}`);
  for (const number of numbers) await submit(world, number, true);
  for (const each of world.clones) await each.sh("git fetch -q origin 'refs/tags/*:refs/tags/*'");
}

/** Answers wherever the model says that the build must stop, and then checks every file. */
async function build(clone, inbox, fresh) {
  const { world } = clone;
  let { result } = await call(clone, 'rebuild', 'inbox', { ...plainly, fresh });
  let version;
  for (const number of inbox.order) {
    const theirs = inbox.requests.get(number).version;
    if (!inbox.meet(version, theirs).by) {
      assert.equal(result.stop?.name, `pr/${number}`, `'inbox' does not stop where it must`);
      world.count('a stop beside files that rules settle');
      const answer = `w${world.serial}.${number}`;
      await clone.sh(`echo ${answer} >version; git add version`);
      ({ result } = await call(clone, 'continue', {}));
      inbox.answers.set(pairOf(version, theirs), answer);
    } else if (inbox.rule && inbox.meet(version, theirs).by === 'resolution') {
      world.count('an answer that comes before a rule');
    }
    ({ version } = inbox.meet(version, theirs));
  }
  assert.equal(result.verdict, 'done', `'inbox' was not built: ${JSON.stringify(result.steps)}`);
  const parts = inbox.order.map((number) => inbox.requests.get(number).part);
  assert.deepEqual(
    (await clone.sh('git show inbox:changes inbox:lock inbox:version')).split('\n'),
    ['start', ...parts, ...parts.toSorted(), version ?? 'v0'],
    `3: 'inbox' has the wrong files`,
  );
  assert.ifError((await call(clone, 'push', 'inbox', { test: '' })).error);
  const { releasable, staleBecause } = await clone.repo.status('inbox');
  assert.ok(releasable, `1: 'inbox' was rebuilt whole, and fails the gate: ${staleBecause}`);
}

async function checkForecast(clone, inbox) {
  const { order, requests } = inbox;
  const expected = order.flatMap((one, index) =>
    order.slice(index + 1).map((other) => {
      const { by } = inbox.meet(requests.get(one).version, requests.get(other).version);
      return [`pr/${one}`, `pr/${other}`, by ?? null];
    }),
  );
  const { conflicts } = await clone.repo.conflicts('inbox');
  assert.deepEqual(
    conflicts.map(({ topics, settledBy }) => [...topics, settledBy ?? null]),
    expected,
    'the forecast is wrong',
  );
}

function receiving(weight, choices, change) {
  return {
    weight,
    who: idleClones,
    choices: { number: fc.constantFrom(...numbers), fresh: fc.boolean(), ...choices },
    async run(clone, chosen) {
      const { world } = clone;
      if (!world.inbox) await setUp(world);
      const { inbox } = world;
      await change(world, inbox, chosen);
      // Other commands can have made the other sheets clash. Everything else arrives all the same.
      const { error } = await call(clone, 'fetch', 'pu', {});
      if (!/^sheet '(?!inbox').*changes clash/.test(error?.message)) assert.ifError(error);
      await call(clone, 'write', 'inbox', inbox.sheet, {});
      assert.ifError((await call(clone, 'fetch', 'inbox', {})).error);
      if (chosen.forecasts) await checkForecast(clone, inbox);
      await build(clone, inbox, chosen.fresh && chosen.number === 1);
      clone.latest = undefined;
    },
  };
}

export const requestKinds = {
  'push to a request': receiving(1, { setsVersion: fc.nat(3) }, (world, _, chosen) =>
    submit(world, chosen.number, chosen.setsVersion > 0),
  ),

  'change a rule': receiving(
    2,
    { rule: fc.constantFrom('ours', 'theirs', ''), forecasts: fc.boolean() },
    (_, inbox, { rule }) => (inbox.rule = rule),
  ),

  'take in, move or remove a request': receiving(
    1,
    { removes: fc.boolean() },
    (_, inbox, chosen) => {
      const others = inbox.order.filter((number) => number !== chosen.number);
      inbox.order = chosen.removes && others.length > 1 ? others : [...others, chosen.number];
    },
  ),
};
