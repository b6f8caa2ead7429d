// Topics on their way from `pu` through the append-only `next`, and the actions that are run seldom.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { idleMaintainers, index, pickTopic, sometimes, usually } from './choices.js';
import {
  checkClaims,
  isOpen,
  mayCountAsLanded,
  neutral,
  skippedAt,
  textOf,
} from './history-checks.js';
import { entriesOf, isManifest, isWord, stepsOf, topicIn, without } from './model.js';
import { call, noteRewind, rebuild, settle } from './operations.js';
import { resolveConflicts } from './people.js';
import { testCommand } from './world.js';

const plainly = { onFailure: 'stop', autocontinue: true };

async function topicsOf(clone, branch) {
  const steps = stepsOf(await clone.view(), branch);
  return steps.filter(({ kind, name }) => kind === 'merge' && name !== 'master');
}

async function rewrite(clone, branch, change) {
  const entries = entriesOf((await clone.view()).sheet(branch));
  await call(clone, 'write', branch, `${change(entries).join('\n')}\n`, {});
}

/** Calls the method, and resolves whatever it stops at. */
async function callToTheEnd(clone, ...args) {
  let answer = await call(clone, ...args);
  const warnings = [...answer.warnings];
  while (answer.result?.outcome === 'stopped') {
    await resolveConflicts(clone);
    answer = { ...(await call(clone, 'continue', {})), remoteBefore: answer.remoteBefore };
    warnings.push(...answer.warnings);
  }
  return { ...answer, warnings };
}

async function revert(clone, { topic, push, withOthers }) {
  const { world } = clone;
  await call(clone, 'fetch', 'next', {});
  await rebuild(clone, 'next', { ...plainly, fetch: true });
  const steps = await topicsOf(clone, 'next');
  if (clone.run || !clone.latest.result?.commit || steps.length === 0) return;
  const versionOf = (step) =>
    world.commits.get(clone.latest.result.steps.find(({ name }) => name === step.name)?.commit);
  const versions = new Map(steps.map((step) => [step.name, versionOf(step)]));
  const [before, sheet] = [await clone.past(clone.tip('next')), (await clone.view()).sheet('next')];
  let names = [pickTopic(world, [...versions.keys()], topic)];
  let answer = await callToTheEnd(clone, 'revert', 'next', names[0], { ...plainly, push });
  const named = [...textOf(answer.error?.hints).matchAll(/--revert=([\w/]+)/g)].map(
    ([, name]) => name,
  );
  if (withOthers && named.length > 1) {
    names = [...new Set(named)];
    answer = await callToTheEnd(clone, 'revert', 'next', names, { ...plainly, push });
  }
  if (clone.tip('next') === [...before.ancestors][0]) {
    return world.expect(
      sheet === (await clone.view()).sheet('next'),
      '2: a revert that failed has changed the sheet',
    );
  }
  world.count('a topic that --revert took out');
  if (push && !answer.error) world.everPublished.add(clone.tip('next'));
  const after = await clone.marks(clone.tip('next'));
  const gone = without(before.marks, after).filter((mark) => !isManifest(mark));
  const master = world.commits.get(clone.tracking('master'));
  for (const mark of gone) world.reverted.add(mark);
  await clone.past(clone.tip('next'));
  for (const [name, version] of versions) {
    const own = [...(version?.own ?? [])].filter((mark) => !master.times.has(mark));
    const others = [...versions].filter(([other]) => !names.includes(other));
    if (names.includes(name)) {
      const left = own.filter(
        (mark) =>
          after.has(mark) &&
          !world.withdrawn.has(mark) &&
          version.added.includes(mark) &&
          !before.marks.has(`${mark}?twice`),
      );
      const isAlone = !others.some(([, other]) => left.some((mark) => other?.own.has(mark)));
      world.expect(
        left.length === 0 || !isAlone,
        `1: --revert leaves ${left.every(isWord) ? 'a line' : 'a file'} of '${name}'`,
      );
    } else if (own.some((mark) => gone.includes(mark) && !isWord(mark))) {
      world.expect(
        textOf(answer.warnings).includes(`'${name}'`),
        `2: --revert breaks '${name}' in silence`,
      );
    }
  }
  world.expect(
    !gone.some((mark) => mark.startsWith('own/m') && master.marks.has(mark)),
    "2: --revert takes a commit of 'master' out",
  );
}

/** Writes the sheet of a copy of the branch from its history, builds that, and deletes it again. */
async function adopt(clone, { branch }) {
  const { world } = clone;
  const [tip, master] = [clone.tip(branch), clone.tip('master')];
  const before = await clone.past(tip);
  if (!before.ancestors.has(master)) return;
  const { refs } = clone;
  const sheets = [...refs].filter(([ref]) => ref.startsWith('refs/int/'));
  await clone.sh(`git switch -q --detach; git branch copy ${tip}`);
  const appendOnly = branch === 'next' ? { appendOnly: true } : {};
  assert.ifError(
    (await call(clone, 'generate', 'copy', { learn: true, base: 'master', ...appendOnly })).error,
  );
  const method = branch === 'next' ? 'rewind' : 'rebuild';
  const { result, warnings } = await call(clone, method, 'copy', {
    ...plainly,
    fresh: true,
    checkout: false,
  });
  if (result?.verdict === 'done') {
    world.count(`a copy of ${branch} that was adopted`);
    const fixed = (marks) =>
      [...marks].filter((mark) => !isManifest(mark) && !isOpen(world, branch, mark)).sort();
    // What `next` has reverted and `master` has not is back after a rewind.
    const isBack = (mark) =>
      branch === 'next' && world.commits.get(master).marks.has(mark) && !before.marks.has(mark);
    if (warnings.length === 0) {
      assert.deepEqual(
        fixed(await clone.marks(result.commit)).filter((mark) => !isBack(mark)),
        fixed(before.marks),
        `3: the adopted '${branch}' has other files`,
      );
    }
  } else {
    assert.ok(
      world.reverted.size > 0 || (branch === 'next' && result.steps.at(-1).outcome === 'conflict'),
      `3: the adopted '${branch}' cannot be built: ${JSON.stringify(result?.steps)}`,
    );
  }
  await call(clone, 'delete', 'copy', {});
  // What was learned from the copy would be replayed on the other branches.
  const store = 'refs/reintegrate/resolutions';
  await clone.sh(
    `git branch -q -D copy; git update-ref ${refs.has(store) ? `${store} ${refs.get(store)}` : `-d ${store}`}`,
  );
  clone.look();
  assert.deepEqual(
    [...clone.refs].filter(([ref]) => /^refs\/int\/|\/copy\b/.test(ref)),
    sheets,
    '2: --delete has left something, or taken more',
  );
  clone.latest = undefined;
}

/** What a failed build has run into, with the branch that it was of. */
function obstacleOf({ latest }) {
  const missing = /^cannot find '([\w/]+)'/.exec(latest?.error?.message)?.[1];
  const failed = latest?.result?.steps?.findLast(({ reason }) =>
    /reverted|rewritten/.test(reason ?? ''),
  );
  const name = missing ?? failed?.name;
  const branch =
    latest?.method === 'graduate' ? 'next' : (latest?.result?.branch ?? latest?.args[0]);
  return (
    name &&
    name !== 'master' &&
    ['pu', 'top', 'next'].includes(branch) && { name, branch, isMissing: Boolean(missing) }
  );
}

export const lifeCycleKinds = {
  'pin, park or free a topic': {
    weight: 7,
    who: idleMaintainers,
    choices: {
      topic: index,
      method: fc.constantFrom('pin', 'pin', 'pin', 'unpin', 'park', 'add', 'add'),
    },
    async run(clone, { topic, method }) {
      const [steps, sheet] = [await topicsOf(clone, 'pu'), (await clone.view()).sheet('pu')];
      const parked = [
        ...entriesOf(sheet).flatMap((entry) => (entry.startsWith('.') && topicIn(entry)) || []),
        ...[...sheet.matchAll(/--except=(\S+)/g)].map(([, name]) => name),
      ].filter((name) => !steps.some((step) => step.name === name));
      const fitting = steps.filter(
        ({ isPinned }) => method === 'park' || Boolean(isPinned) === (method === 'unpin'),
      );
      const name = pickTopic(
        clone.world,
        method === 'add' ? parked : fitting.map((step) => step.name),
        topic,
      );
      if (!name || (await call(clone, method, 'pu', name, {})).error) return;
      const step = (await topicsOf(clone, 'pu')).find((each) => each.name === name);
      assert.equal(
        Boolean(step?.isPinned),
        method === 'pin' || (method === 'add' && Boolean(step?.isPinned)),
        `--${method} is wrong`,
      );
      if (method === 'park') assert.equal(step, undefined, 'a parked topic is still in the sheet');
    },
  },
  prune: {
    weight: 4,
    who: idleMaintainers,
    choices: { branch: fc.constantFrom('pu', 'pu', 'next') },
    async run(clone, { branch }) {
      const { world } = clone;
      const before = await topicsOf(clone, branch);
      await call(clone, 'prune', branch, {});
      const after = await topicsOf(clone, branch);
      const master = world.commits.get(clone.tip('master'));
      for (const { name, commit } of before.filter(
        (step) => !after.some((each) => each.name === step.name),
      )) {
        assert.ok(
          !commit || mayCountAsLanded(world, commit, master),
          `2: '${name}' was pruned, and has not landed`,
        );
      }
    },
  },
  'clear the way for a build': {
    weight: 40,
    who: (world) => idleMaintainers(world).filter(obstacleOf),
    choices: { reapplies: sometimes(3), push: usually },
    async run(clone, { reapplies, push }) {
      const { name, branch, isMissing } = obstacleOf(clone);
      const isIt = (entry) =>
        !entry.startsWith('.') && topicIn(entry) === name && !entry.includes('--reapply');
      if (reapplies && !isMissing && entriesOf((await clone.view()).sheet(branch)).some(isIt)) {
        await rewrite(clone, branch, (entries) =>
          entries.map((entry) => (isIt(entry) ? entry.replace(/$/m, ' --reapply') : entry)),
        );
      } else if ((await call(clone, 'remove', branch, name, {})).error) {
        return void (clone.latest = undefined);
      }
      await rebuild(clone, branch, { autocontinue: true, fetch: push, push });
    },
  },
  graduate: {
    weight: 9,
    who: idleMaintainers,
    choices: {
      topic: index,
      other: index,
      two: sometimes(4),
      fetch: usually,
      push: usually,
      test: fc.constantFrom('', '', '', '', '', '', testCommand, 'false'),
    },
    async run(clone, { topic, other, two, test, ...options }) {
      const steps = await topicsOf(clone, 'pu');
      if (steps.length === 0) return;
      const names = [
        ...new Set(
          [topic, ...(two ? [other] : [])].map((at) =>
            pickTopic(
              clone.world,
              steps.map(({ name }) => name),
              at,
            ),
          ),
        ),
      ];
      await rebuild(
        clone,
        'next',
        { ...options, autocontinue: true, test: test || undefined },
        { graduates: names },
      );
    },
  },
  'revert a topic out of next': {
    weight: 4,
    who: idleMaintainers,
    choices: { topic: index, push: usually, withOthers: usually },
    async run(clone, choices) {
      await revert(clone, choices);
      clone.latest = undefined;
    },
  },
  'bring a reverted topic back': {
    weight: 1,
    who: idleMaintainers,
    choices: {},
    async run(clone) {
      const isParked = (entry) => entry.startsWith('.') && topicIn(entry);
      const name = entriesOf((await clone.view()).sheet('next'))
        .map(isParked)
        .find(Boolean);
      if (!name || (await call(clone, 'add', 'next', name, {})).error) return;
      await rewrite(clone, 'next', (entries) =>
        entries.map((entry) =>
          topicIn(entry) === name && !entry.includes('--reapply')
            ? entry.replace(/$/m, ' --reapply')
            : entry,
        ),
      );
      await rebuild(clone, 'next', plainly);
    },
  },
  'rewind next': {
    weight: 2,
    who: idleMaintainers,
    choices: { withGit: sometimes(3), fetch: usually, push: usually },
    async run(clone, { withGit, ...options }) {
      if (!withGit) {
        return void (await rebuild(
          clone,
          'next',
          { ...options, autocontinue: true },
          { rewinds: true },
        ));
      }
      await clone.sh('git fetch -q; git switch -q --detach');
      clone.look();
      const old = clone.tracking('next');
      await clone.sh(`for id in ${old} ${clone.tip('next') ?? ''}; do git update-ref refs/keep/$id $id; done
        git branch -q -f next origin/master; git push -q -f origin next`);
      await noteRewind(clone, old);
    },
  },
  'apply the sheet elsewhere': {
    weight: 1,
    who: idleMaintainers,
    choices: {},
    async run(clone) {
      const { world } = clone;
      await clone.sh('git branch -q -f trial master');
      const options = { onto: 'trial', autocontinue: true, onFailure: 'skip' };
      const { result } = await call(clone, 'apply', 'pu', options);
      if (result?.commit) {
        const marks = await clone.marks(result.commit);
        checkClaims(world, 'trial', result.steps, marks, true);
        const merged = result.steps.filter(
          ({ instruction, outcome }) => instruction === 'merge' && outcome !== 'skipped',
        );
        const isBrought = (mark) =>
          [clone.tip('master'), ...merged.map(({ commit }) => commit)].some((id) =>
            world.commits.get(id)?.times.has(mark),
          );
        for (const { name, commit } of result.steps.filter(
          ({ outcome }) => outcome === 'skipped',
        )) {
          const own = [...(world.commits.get(commit)?.own ?? [])].filter((mark) => !isWord(mark));
          assert.ok(
            !own.some((mark) => marks.has(mark) && !isBrought(mark)),
            `2: '${neutral(name)}' was skipped, and is in`,
          );
        }
      }
      await clone.sh('git branch -q -D trial');
      clone.latest = undefined;
    },
  },
  'adopt a copy of a branch': {
    weight: 2,
    who: (world) => idleMaintainers(world).filter((clone) => clone.tip('pu') && clone.tip('next')),
    choices: { branch: fc.constantFrom('pu', 'next') },
    run: adopt,
  },
  'change the sheet at a stop': {
    weight: 6,
    who: (world) =>
      world.clones.filter(
        ({ run, prefix }) =>
          !prefix &&
          run?.stop.reason === 'conflict' &&
          run.branch === 'pu' &&
          Object.keys({ ...run.pauses, ...run.extras }).length === 0,
      ),
    choices: { skips: fc.boolean() },
    async run(clone, { skips }) {
      const { run } = clone;
      const entry = 'commit\n  first';
      await rewrite(clone, 'pu', (entries) =>
        entries.includes(entry)
          ? entries.filter((each) => each !== entry)
          : entries.toSpliced(1, 0, entry),
      );
      run.isReplanned = true;
      if (!skips) return;
      run.skipped.push(skippedAt(run.stop));
      await settle(clone, run, await call(clone, 'skip', {}));
    },
  },
};
