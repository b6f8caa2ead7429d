// Everything that can happen in the world. Each kind has a weight, the choices that fast-check
// makes for it, a test of whether it `fits` now, and what it does. `pick` chooses from a list.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { answerKinds } from './answers.js';
import { authorKinds, marksFor, pull, share } from './authors.js';
import { checkGate } from './checks.js';
import {
  idleClones,
  idleMaintainers,
  index,
  maintainers,
  pick,
  pickTopic,
  sometimes,
  topics,
  usually,
} from './choices.js';
import { followHints, hasHints } from './hints.js';
import { neutral, skippedAt } from './history-checks.js';
import { lifeCycleKinds } from './life-cycle.js';
import { entriesOf, stepsOf, topicIn } from './model.js';
import { call, checkSheetAsItWas, push, rebuild, settle, stateOf, undo } from './operations.js';
import { commitByHand, resolveConflicts, stageFile } from './people.js';
import { requestKinds } from './requests.js';
import { surroundingKinds } from './surroundings.js';
import { testCommand } from './world.js';

const linesOf = {
  pu: [
    'merge b',
    'merge c',
    'merge a',
    'pr 9',
    'merge p/*',
    'include extra',
    'pick k',
    'fixup f',
    'series q:patches',
    'exec ls own >manifest',
    'commit\n  one',
    'commit\n  two',
    'pause',
    'pause',
  ],
  extra: ['merge i', 'commit\n  extra'],
  next: ['merge a', 'merge b', 'merge master', 'pick k', 'commit\n  one'],
};

const word = fc.constantFrom('', '', 'c0', 'c1');
const branch = fc.constantFrom('pu', 'pu', 'pu', 'next', 'next', 'top');
const stoppedAt =
  (...reasons) =>
  (world) =>
    world.clones.filter(({ run }) => reasons.includes(run?.stop.reason));
async function resume(clone, method) {
  const { run } = clone;
  const answer = await call(clone, method, {});
  await settle(clone, run, answer);
  return answer;
}

async function abort(clone) {
  const { run } = clone;
  const { before, warnings } = await call(clone, 'abort', {});
  clone.run = undefined;
  for (const name of ['pu', 'top', 'next']) {
    assert.equal(clone.tip(name), before.get(`refs/heads/${name}`), '2: an abort moved a branch');
  }
  await checkSheetAsItWas(clone, run);
  assert.equal(
    await clone.sh('git status --porcelain'),
    '',
    '6: an abort left the work tree dirty',
  );
  return [...run.warnings, ...warnings];
}

const building = {
  branch,
  all: sometimes(4),
  autocontinue: usually,
  fresh: sometimes(8),
  onFailure: fc.constantFrom('stop', 'stop', 'stop', 'skip', 'hold'),
};

const fixableTopics = (clone) =>
  topics.filter((name) => clone.world.builds.get(clone.tip('pu'))?.has(name));

const isUndisturbed = (clone) => clone.latest.state === stateOf(clone);

/** An undo steps back each time, and a stop is gone once it has been left. */
const isRepeatable = (latest) =>
  Boolean(latest) &&
  !latest.options.dryRun &&
  !['undo', 'continue', 'skip', 'abort', 'edit', 'recordFixup'].includes(latest.method) &&
  !(latest.error && latest.options.push);

const stepName = ({ instruction, name }) => `${instruction} ${neutral(name)}`;

export const kinds = {
  ...answerKinds,
  ...authorKinds,
  ...lifeCycleKinds,
  ...requestKinds,
  ...surroundingKinds,
  'change a pick, a fixup or a series': {
    weight: 3,
    who: maintainers,
    choices: { name: fc.constantFrom('k', 'f', 'q'), word, shares: usually },
    async run(clone, choices) {
      const { world } = clone;
      const marks = marksFor(world, choices);
      const patches = [
        { name: 'one.patch', marks },
        { name: 'two.patch', marks: ['own/q2'] },
      ];
      await (choices.name === 'q'
        ? clone.commitSeries(patches)
        : clone.commit(choices.name, [world.root], marks));
      await share(clone, choices.name, choices);
    },
  },

  'add or remove a line': {
    weight: 5,
    who: idleMaintainers,
    choices: {
      name: fc.constantFrom('pu', 'pu', 'pu', 'pu', 'extra', 'next'),
      line: index,
      at: index,
    },
    async run(clone, { name, line, at }) {
      const entries = entriesOf((await clone.view()).sheet(name));
      // A pause keeps the nightly from building, so it soon goes.
      const entry =
        entries.includes('pause') && line % 2 === 0 ? 'pause' : pick(linesOf[name], line);
      const isIt = (each) => each === entry || (topicIn(entry) && topicIn(each) === topicIn(entry));
      const found = entries.findIndex(isIt);
      const end =
        entries.findIndex((each, place) => place > found && !/^(\. )?fixup refs/.test(each)) >>> 0;
      // A pattern would bring a pinned topic a second time.
      if (found < 0 && entry === 'merge p/*' && entries.some((each) => each.includes('merge p/'))) {
        return;
      }
      const gaps = [...entries.keys(), entries.length].filter(
        (place) => !/^(base|(\. )?fixup refs)/.test(entries[place] ?? ''),
      );
      const changed =
        found < 0
          ? entries.toSpliced(pick(gaps, at), 0, entry)
          : entries.toSpliced(found, end - found);
      const text = `${changed.join('\n') || '# nothing'}\n`;
      await call(clone, 'write', name, text, {});
      assert.equal((await clone.view()).sheet(name), text);
    },
  },

  'add or remove a topic': {
    weight: 3,
    who: idleMaintainers,
    choices: { name: fc.constantFrom('a', 'b', 'c') },
    async run(clone, { name }) {
      const has = async () => stepsOf(await clone.view(), 'pu').some((step) => step.name === name);
      const had = await has();
      const { error } = await call(clone, had ? 'remove' : 'add', 'pu', name, {});
      assert.equal(await has(), !had && !error);
    },
  },

  rebuild: {
    weight: 14,
    who: idleMaintainers,
    choices: { ...building, fetch: sometimes(2), push: sometimes(2), test: sometimes(6) },
    run: (clone, { branch: name, test, ...options }) =>
      rebuild(clone, name, { ...options, test: test ? testCommand : undefined }),
  },
  'build the family, and push only its top': {
    weight: 2,
    who: idleMaintainers,
    choices: {},
    async run(clone) {
      await rebuild(clone, 'pu', { all: true, fetch: true, autocontinue: true });
      if (!clone.run) await push(clone, 'top', {});
    },
  },

  'try a dry run': {
    weight: 4,
    who: idleMaintainers,
    choices: building,
    async run(clone, { branch: name, ...options }) {
      const { result } = await call(clone, 'rebuild', name, { ...options, dryRun: true });
      const pauses = stepsOf(await clone.view(), name).some(({ kind }) => kind === 'pause');
      if (result && pauses) {
        assert.equal(result.verdict, 'stopped', '1: the dry run passes a pause');
      }
    },
  },

  'build what the dry run tried': {
    weight: 30,
    who: (world) =>
      idleMaintainers(world).filter(
        (clone) => clone.latest?.options.dryRun && isUndisturbed(clone),
      ),
    choices: {},
    async run(clone) {
      const { args, options, result: forecast } = clone.latest;
      const { result } = await rebuild(clone, args[0], { ...options, dryRun: false });
      assert.equal(forecast?.verdict, result?.verdict, '1: the dry run ends in another way');
    },
  },

  'run it again': {
    weight: 8,
    who: (world) =>
      idleClones(world).filter((clone) => isRepeatable(clone.latest) && isUndisturbed(clone)),
    choices: {},
    async run(clone) {
      const { method, args, options, state } = clone.latest;
      await call(clone, method, ...args, options.fresh ? { ...options, fresh: false } : options);
      assert.equal(stateOf(clone), state, '4: the second run changed something');
      clone.latest = undefined;
    },
  },

  'follow the hints': {
    weight: 24,
    who: (world) => idleClones(world).filter(hasHints),
    choices: {},
    run: followHints,
  },

  'build at night': {
    weight: 9,
    who: (world) => world.clones.filter((clone) => clone.prefix),
    choices: { branch, all: sometimes(3) },
    async run(clone, { branch: name, all }) {
      if (clone.run) await abort(clone);
      const checkout = !entriesOf(
        await clone.world.remote.sheetAt(clone.world.remote.refs.get('refs/int/pu')),
      ).includes('pause');
      if (!checkout) await clone.sh('git switch -q --detach');
      await rebuild(clone, name, { all, checkout, fetch: true, push: true });
    },
  },

  resolve: {
    weight: 22,
    who: stoppedAt('conflict'),
    choices: { glues: sometimes(3), commits: sometimes(4) },
    async run(clone, { glues, commits }) {
      const { run, world } = clone;
      const step = stepsOf(await clone.view(run.topics), run.stop.branch).find(
        ({ kind, name }) => `${kind} ${name}` === stepName(run.stop),
      );
      await resolveConflicts(clone, step?.kind === 'patch' ? step.marks : []);
      if (glues) {
        const mark = await stageFile(clone, 'glue');
        world.glue.set(mark, { step: stepName(run.stop), isLoose: true, isFromStop: true });
        (run.extras[run.stop.branch] ??= []).push(mark);
      }
      if (commits && run.stop.instruction === 'merge') await clone.sh('git commit -q --no-edit');
      await resume(clone, 'continue');
    },
  },

  'go on from a pause': {
    weight: 14,
    who: stoppedAt('pause'),
    choices: { does: fc.constantFrom('nothing', 'commit', 'commit', 'reset') },
    async run(clone, { does }) {
      const { run } = clone;
      const name = run.stop.branch;
      run.pauses[name] = {};
      if (does === 'commit') {
        run.pauses[name].added = [(await commitByHand(clone, name, 'pause')).mark];
      }
      if (does === 'reset') {
        await clone.sh(`git reset -q --hard ${run.base}`);
        run.pauses[name].reset = run.wasReset = true;
        run.extras[name] = [];
      }
      await resume(clone, 'continue');
    },
  },

  skip: {
    weight: 3,
    who: stoppedAt('conflict', 'pause'),
    choices: {},
    async run(clone) {
      const { run } = clone;
      run.skipped.push(skippedAt(run.stop));
      if (run.stop.reason === 'pause') run.pauses[run.stop.branch] = {};
      await resume(clone, 'skip');
    },
  },

  abort: {
    weight: 3,
    who: stoppedAt('conflict', 'pause'),
    choices: { commits: sometimes(2) },
    async run(clone, { commits }) {
      const { stop } = clone.run;
      const made =
        commits && stop.reason === 'pause' && (await commitByHand(clone, stop.branch, 'pause'));
      const warnings = await abort(clone);
      if (made) {
        assert.ok(
          JSON.stringify(warnings).includes(made.commit.slice(0, 10)),
          '2: an abort dropped a commit in silence',
        );
      }
    },
  },

  'record a fixup': {
    weight: 8,
    who: (world) => idleMaintainers(world).filter((clone) => fixableTopics(clone).length > 0),
    choices: { topic: index, other: index, push: usually },
    async run(clone, { topic, other, push: pushes }) {
      const name = pickTopic(clone.world, fixableTopics(clone), topic);
      const others = fixableTopics(clone).filter((each) => each !== name);
      const alike = others.filter((each) => each[0] === name[0]);
      const partner =
        other % 3 ? pickTopic(clone.world, [...others, ...alike, ...alike], other) : undefined;
      await clone.sh('git switch -q pu');
      const mark = await stageFile(clone, 'glue');
      clone.world.glue.set(mark, {
        step: `merge ${name}`,
        needs: [name, partner ?? name],
        isLoose: Boolean(partner),
      });
      const { error } = await call(clone, 'recordFixup', 'pu', name, { with: partner });
      // The topic may have left the sheet, or have had no merge of its own.
      if (error) await clone.sh('git reset -q --hard');
      else await rebuild(clone, 'pu', { autocontinue: true, push: pushes });
      assert.ok(
        error || (await clone.view()).glue('pu').some((each) => each.mark === mark),
        '2: the fixup was not recorded',
      );
    },
  },

  'forget a topic, or drop its fixups': {
    weight: 3,
    who: (world) => idleMaintainers(world).filter((clone) => fixableTopics(clone).length > 0),
    choices: { topic: index, method: fc.constantFrom('forget', 'dropFixup', 'dropFixup') },
    async run(clone, { topic, method }) {
      const name = pickTopic(clone.world, fixableTopics(clone), topic);
      const own = async () =>
        (await clone.view()).glue('pu').filter(({ step }) => step === `merge ${name}`);
      const had = await own();
      await call(clone, method, 'pu', name, {});
      if (method !== 'dropFixup') return;
      assert.deepEqual(await own(), [], 'a dropped fixup is still there');
      for (const { mark } of had) clone.dropped.add(mark);
    },
  },

  'commit by hand': {
    weight: 3,
    who: (world) => idleMaintainers(world).filter((clone) => clone.tip('pu') && clone.tip('next')),
    choices: { branch, amends: sometimes(2), shares: sometimes(3) },
    async run(clone, { branch: name, amends, shares }) {
      const { world } = clone;
      const tip = clone.tip(name);
      const isOurs =
        name === 'pu' &&
        world.builds.has(tip) &&
        !world.commits.has(tip) &&
        !clone.precious.includes(tip);
      const hasPause = [...world.handMade.values()].some(({ commit }) => commit === tip);
      await clone.sh(`git switch -q ${name}`);
      await commitByHand(clone, name, 'hand', amends && isOurs && !hasPause);
      if (shares) await clone.attempt(`git push -q origin ${name}`);
    },
  },

  undo: {
    weight: 3,
    who: idleClones,
    choices: { branch, all: sometimes(4), fetch: usually, push: usually },
    run: (clone, { branch: name, ...options }) => undo(clone, name, options),
  },

  fetch: {
    weight: 2,
    who: idleClones,
    choices: {},
    run: (clone) => call(clone, 'fetch', undefined, {}),
  },

  push: {
    weight: 4,
    who: idleMaintainers,
    choices: { branch, all: sometimes(4), test: sometimes(4) },
    run: (clone, { branch: name, all, test }) =>
      push(clone, name, { all, test: test ? testCommand : undefined }),
  },

  'delete the published branch': {
    weight: 1,
    who: (world) => (world.remote.tip('pu') ? idleMaintainers(world) : []),
    choices: {},
    run: (clone) => clone.world.remote.sh('git branch -q -D pu'),
  },

  'compare with the nightly clone': {
    weight: 2,
    who: (world) => (world.clones.at(-1).run ? [] : idleMaintainers(world)),
    choices: {},
    async run(clone) {
      const night = clone.world.clones.at(-1);
      await pull(clone, ['master', 'k', 'f', 'q', ...topics]);
      for (const each of [clone, night]) await call(each, 'fetch', undefined, {});
      const shared = (each) =>
        JSON.stringify(
          [...each.refs].filter(([ref]) =>
            /^refs\/(int\/|reintegrate\/(builds\/pu|fixups|resolutions))/.test(ref),
          ),
        );
      const isPublished = (each) =>
        [each.tracking('pu'), each.tip('pu') ?? each.tracking('pu')].every((tip) =>
          clone.world.everPublished.has(tip),
        );
      const isByHand = [...clone.world.handMade.values()].some(
        ({ commit }) => commit === clone.tracking('pu'),
      );
      if (isByHand || shared(clone) !== shared(night) || ![clone, night].every(isPublished)) return;
      clone.world.count('two clones that were compared');
      const opinions = [];
      for (const each of [clone, night]) {
        const { topics: states } = await checkGate(each, 'pu');
        const { result } = await call(each, 'rebuild', 'pu', {
          dryRun: true,
          autocontinue: true,
          onFailure: 'hold',
        });
        opinions.push({
          states: states.map(({ id, state, change, commit, lastBuild }) => [
            id,
            state,
            change,
            commit,
            lastBuild?.reason.replace(/see \S+/, ''),
          ]),
          plan: result?.steps.map((step) => [
            stepName(step),
            step.held?.commit,
            step.outcome === 'skipped' && step.reason,
          ]),
        });
      }
      assert.deepEqual(
        ...opinions.map((opinion) => JSON.parse(JSON.stringify(opinion).replaceAll('origin/', ''))),
        '3: two clones disagree',
      );
    },
  },
};
