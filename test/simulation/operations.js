// The product's actions, each with the checks that belong to it. Commands and hints both use these.
import assert from 'node:assert/strict';
import {
  checkBuild,
  checkFetched,
  checkGate,
  checkNoRollback,
  checkNoRollbackOfBase,
} from './checks.js';
import { checkClaims, strangersIn, textOf } from './history-checks.js';
import { breaksTest, entriesOf, stepsOf } from './model.js';

const branches = ['pu', 'top', 'next'];

/** The failures that the world can give cause for. Any other is the product's fault. */
const foreseeable =
  /cannot find|does not (merge|hold)|has no fixup|holds no merge|fails the test|rejected the push|pushing would|the changes clash|undo|append-only|not where the last build|did not exist before|no version to pin|no merge of|would bring|would break|is behind|lacks commits|has not been fetched|was rewound|was reverted|is pinned, but/;

/** Calls the library, and returns its result or its error. */
export async function call(clone, method, ...args) {
  const { world } = clone;
  const warnings = [];
  const options = args.pop();
  world.log.push(`  ${clone.name}.${method}(${JSON.stringify([...args, options]).slice(1, -1)})`);
  const [before, remoteBefore] = [clone.refs, world.remote.refs];
  const onProgress = (event) => event.type === 'warning' && warnings.push(event);
  const outcome = await clone.repo[method](...args, { ...options, onProgress }).then(
    (result) => ({ result }),
    (error) => ({ error }),
  );
  const { result, error } = outcome;
  world.log.push(
    `    ${error ? `${error.message}\n      ${error.hints?.join('\n      ')}` : (result.outcome ?? 'done')}`,
  );
  const cause = clone.hasFileInTheWay && /overwrite untracked|cannot update the work tree/;
  const isForeseen = [foreseeable, cause || []].flat().some((each) => each.test(error?.message));
  if (error && !(error.name === 'ReintegrateError' && isForeseen)) throw error;
  if (error) assert.ok(error.hints.length > 0, `6: no hint for: ${error.message}`);
  clone.look();
  if (options.fetch || method === 'fetch') clone.lastFetch = world.serial;
  if ((options.fetch && method !== 'graduate') || method === 'fetch') {
    await checkFetched(clone, before);
  }
  world.remote.look();
  clone.latest = { method, args, options, ...outcome, state: stateOf(clone) };
  return { ...outcome, warnings, before, remoteBefore };
}

/** All that a command in this clone can depend on, or change. */
export function stateOf(clone) {
  // Each fetch notes there when the sources replied.
  const own = clone.look().replace(/^refs\/reintegrate\/sources,.*/m, '');
  return `${own}\n${clone.world.remote.look()}`;
}

/** A build may also be one that `graduates` topics from `pu`, or `rewinds`. */
export async function rebuild(clone, branch, options, { graduates, rewinds } = {}) {
  const { config, world } = clone;
  const isTested = Boolean(options.test ?? config['integration.test']);

  const gate = options.fetch || graduates || rewinds ? undefined : await checkGate(clone, branch);

  const isInStep = await followsRemote(clone, branch);
  // What this clone has built and pushed stays in its log, whatever it fetches.
  const known = [...world.origins].flatMap(([tip, origin]) =>
    world.everPublished.has(tip) && (origin.clone ?? clone) === clone ? tip : [],
  );
  const lastTopics = [
    ...known,
    ...(!options.fetch &&
    world.origins.get(clone.tip('pu'))?.clone === clone &&
    world.origins.get(clone.tip('pu')).serial > (clone.lastFetch ?? 0)
      ? [clone.tip('pu')]
      : []),
  ].flatMap((tip) => topicsOfBuild(clone, tip));
  if (graduates && options.fetch) await call(clone, 'fetch', 'next', {});
  const sheet = (await clone.view()).sheet(branch);
  const tried = graduates && topicsOfBuild(clone, clone.tracking('pu'));
  const answer = await (graduates
    ? call(clone, 'graduate', 'pu', graduates[1] ? graduates : graduates[0], {
        ...options,
        onto: branch,
      })
    : call(clone, rewinds ? 'rewind' : 'rebuild', branch, options));
  const run = {
    graduates,
    rewinds,
    sheet,
    tried,
    dropped: clone.dropped,
    branch,
    options,
    isTested,
    isInStep,
    lastTopics,
    onFailure: options.onFailure ?? config['integration.onFailure'] ?? 'stop',
    before: answer.before,
    topics: clone.refs,
    warnings: [],
    skipped: [],
    pauses: {},
    extras: {},
  };
  const { result, error } = answer;

  if (/cannot find/.test(error?.message ?? '')) {
    await checkIsMissing(clone, options.all ? branches : [branch, ...(graduates ? ['pu'] : [])]);
  }
  await settle(clone, run, answer);

  const isDone = result?.commit && !clone.run;
  if (isDone && gate?.releasable && !isTested && !options.all) {
    const was =
      answer.before.get(`refs/heads/${branch}`) ??
      answer.before.get(`refs/remotes/origin/${branch}`);
    world.count('a rebuild after a gate that passed');
    const lasting = async (id) =>
      [...(await clone.marks(id))].filter((mark) => !mark.startsWith('pause-')).sort();
    if (result.verdict === 'done') {
      assert.deepEqual(
        await lasting(clone.tip(branch)),
        await lasting(was),
        '1: the gate passed, and a rebuild changed files',
      );
    }
  }

  return answer;
}

/** Checks how a run came out, after its first command or a later one. */
export async function settle(clone, run, answer) {
  const { world } = clone;
  const { result, error, warnings, before } = answer;
  run.warnings.push(...warnings);
  // A sheet that was changed at a stop may not work, and the run then waits for it to be mended.
  if (/--abort/.test(error?.hints.join() ?? '')) await call(clone, 'abort', {});
  if (clone.latest?.method === 'skip') (run.skippedIn ??= []).push(run.stop.branch);
  clone.run =
    result?.outcome === 'stopped'
      ? Object.assign(run, { stop: result.stop, base: result.base.commit })
      : undefined;
  world.count(`a run that ends as ${result?.outcome ?? 'an error'}`);
  if (run.rewinds && clone.tip('next') !== before.get('refs/heads/next')) {
    clone.hasRewound = world.hasRewound = true;
  }
  if (result?.commit) {
    const complete = [];
    for (const built of result.branches ?? [result]) {
      if (await checkBuild(clone, run, built)) complete.push(built.branch);
    }
    if (run.graduates) await checkGraduation(clone, run, result);
    const hasMoved = [...run.topics].some(
      ([ref, id]) =>
        /^refs\/(heads|remotes)\//.test(ref) &&
        !/\/(pu|top|next)$/.test(ref) &&
        clone.refs.get(ref) !== id,
    );
    const hasNew = [...clone.refs.keys()].some(
      (ref) =>
        /^refs\/(heads|remotes)\/(?!(origin\/)?(pu|top|next)$)/.test(ref) && !run.topics.has(ref),
    );
    for (const branch of hasMoved || hasNew ? [] : complete) {
      // No build may throw away what others have added to an append-only branch.
      if (
        branch === 'next' &&
        !(await clone.isAncestor(clone.tracking(branch), clone.tip(branch)))
      ) {
        continue;
      }
      // A plain fetch during a stop may have brought somebody else's build.
      const theirs = run.topics.get(`refs/remotes/origin/${branch}`);
      if (![theirs, clone.tip(branch)].includes(clone.tracking(branch))) continue;
      const { releasable, staleBecause, blockedBecause } = await checkGate(clone, branch);
      assert.ok(
        releasable,
        `1: '${branch}' was rebuilt whole, and fails the gate: ${[...staleBecause, ...blockedBecause]}`,
      );
    }
  } else if (!failedAtThePush(error, before !== run.before)) {
    if (!clone.run) await checkSheetAsItWas(clone, run);
    if (result) checkClaims(world, result.branch, result.steps, new Set(), false);
    for (const name of branches) {
      assert.equal(
        clone.tip(name),
        before.get(`refs/heads/${name}`),
        `2: '${name}' moved in a run that was not published`,
      );
    }
  }
  await notePushes(
    clone,
    answer,
    run.isInStep && run.options.fetch && before === run.before && !run.options.all,
  );
}

export async function checkSheetAsItWas(clone, { graduates, sheet }) {
  const now = graduates && (await clone.view()).sheet('next');
  clone.world.expect(
    !graduates || now === sheet,
    "2: a graduation that failed has changed the sheet of 'next'",
  );
}

/** It cannot be taken back, so it takes nothing unasked, and no stale version. */
async function checkGraduation(clone, run, { base, steps: reported }) {
  const { world } = clone;
  const view = await clone.view(run.topics);
  const steps = reported
    .filter(({ instruction, commit }) => instruction === 'merge' && world.commits.has(commit))
    .map(({ name, commit, outcome, held }) => ({
      kind: 'merge',
      name,
      commit,
      fate: outcome === 'skipped' ? 'out' : held?.commit,
    }));
  const sources = stepsOf(view, 'pu').filter(({ kind }) => kind === 'merge');
  const before = await clone.past(base.commit);
  for (const name of run.graduates) {
    const step = steps.find((each) => each.name === name);
    world.count('a topic that graduated');
    world.expect(!step.fate, `2: '${name}' has not graduated, and the branch has moved`);
    const [stranger] = strangersIn(
      world,
      steps,
      step,
      sources.map((each) => [each.name, each.commit]),
      before,
    );
    world.expect(!stranger, `7: '${stranger?.[0]}' has graduated with another topic, unasked`);
    const theirs = run.topics.get(`refs/remotes/origin/${name}`);
    const isStale =
      theirs !== step.commit &&
      step.commit === view.commit(name) &&
      !sources.find((each) => each.name === name)?.isPinned &&
      world.commits.get(theirs)?.ancestors.has(step.commit) &&
      run.tried.some(([other, commit]) => other === name && commit === theirs);
    world.expect(
      !isStale || textOf(run.warnings).includes(`'${name}'`),
      `3: a stale '${name}' has graduated in silence`,
    );
  }
}

/** A rollback is refused before the build, unless it came to light during a stop. */
function failedAtThePush({ message = '' } = {}, hasStopped) {
  return (
    /rejected the push|would drop|clash, so nothing/.test(message) ||
    (hasStopped && /would take commits|was rewound, and your/.test(message))
  );
}

export async function push(clone, branch, options) {
  const answer = await call(clone, 'push', branch, options);
  await notePushes(clone, answer, false);
  if (
    options.test &&
    answer.remoteBefore.get(`refs/heads/${branch}`) !== clone.world.remote.tip(branch)
  ) {
    assert.deepEqual(
      [...(await clone.marks(clone.tip(branch)))].filter(breaksTest),
      [],
      '5: what was pushed fails the test',
    );
  }

  return answer;
}

export async function undo(clone, branch, options) {
  const { world } = clone;
  const last = world.pushes[branch].at(-1);
  const isKnown =
    last?.isDirect &&
    last.tip === world.remote.tip(branch) &&
    last.log === world.remote.refs.get(`refs/reintegrate/builds/${branch}`);
  const mustWork =
    options.fetch &&
    options.push &&
    branch !== 'next' &&
    isKnown &&
    (await followsRemote(clone, branch));
  const answer = await call(clone, 'undo', branch, options);
  world.lastUndo = world.serial;
  const { error, before, remoteBefore } = answer;
  for (const { message } of options.push ? [] : (answer.result?.notices ?? [])) {
    const [, to, from] = /^Put \S+ back to (\w+); it was at (\w+)/.exec(message) ?? [];
    if (from) clone.undos.push([from, to]);
  }
  // To undo a rewind is to rewind the other way.
  const published = remoteBefore.get('refs/heads/next');
  if (published !== world.remote.tip('next')) {
    world.rewound.clear();
    await noteRewind(clone, published);
  }
  const moved = branches.filter((name) => clone.tip(name) !== before.get(`refs/heads/${name}`));
  if (error) {
    assert.deepEqual(moved, [], '3: an undo failed, and moved a branch');
    assert.deepEqual(world.remote.refs, remoteBefore, '3: an undo failed, and changed the remote');
  }
  for (const name of options.push && !error ? moved : []) {
    assert.equal(
      world.remote.tip(name),
      clone.tip(name),
      `3: '${name}' was undone here, and not on the remote`,
    );
    world.everPublished.add(clone.tip(name));
  }
  if (mustWork && !options.all && !/clash/.test(error?.message ?? '')) {
    world.count('an undo of a published build');
    assert.equal(
      world.remote.tip(branch),
      last.replaced,
      `3: the undo did not bring back what was published: ${error?.message}`,
    );
  }
  return answer;
}

/** Takes the sheet that we have, where both were changed. */
export function settleClash(clone, name) {
  const keepOurs = (text) => text.replace(/^\|{7}[^]*?^>{7}.*\n/gm, '').replace(/^<{7}.*\n/gm, '');
  return call(clone, 'edit', name, (text) => `${entriesOf(keepOurs(text)).join('\n')}\n`, {});
}

export async function noteRewind(clone, old) {
  const { remote, rewound, everPublished } = clone.world;
  remote.look();
  const line = await clone.sh(`git rev-list --first-parent ${old} ^${remote.tip('next')}`);
  for (const id of line.split('\n').filter(Boolean)) rewound.add(id);
  everPublished.add(remote.tip('next'));
  clone.world.hasRewound = true;
  clone.world.logAtRewind = remote.refs.get('refs/reintegrate/builds/next');
}

async function notePushes(clone, { remoteBefore, warnings }, isDirect) {
  const { remote, pushes, everPublished } = clone.world;
  for (const name of branches) {
    const [replaced, tip] = [remoteBefore.get(`refs/heads/${name}`), remote.tip(name)];
    if (replaced === tip) continue;
    if (name !== 'next') await checkNoRollback(clone, replaced, tip);
    if (
      name === 'top' &&
      replaced &&
      remoteBefore.get('refs/heads/pu') === remote.tip('pu') &&
      clone.undos.length === 0
    ) {
      await checkNoRollbackOfBase(clone, replaced, tip, warnings);
    }
    if (name === 'next' && !(await remote.isAncestor(replaced, tip))) {
      assert.ok(clone.hasRewound, "2: the published 'next' was rewritten");
      await noteRewind(clone, replaced);
    }
    clone.undos = clone.undos.filter(([from]) => !replaced?.startsWith(from));
    pushes[name].push({
      tip,
      replaced,
      isDirect: isDirect && replaced !== undefined,
      log: remote.refs.get(`refs/reintegrate/builds/${name}`),
    });
    everPublished.add(tip);
  }
}

/** Whether the clone has no build, undo or commit of this branch that the remote never had. */
async function followsRemote(clone, branch) {
  const { remote, everPublished } = clone.world;
  const log = `refs/reintegrate/builds/${branch}`;
  const tip = clone.tip(branch);
  return (
    (!tip || everPublished.has(tip)) &&
    (await remote.isAncestor(clone.refs.get(log), remote.refs.get(log)))
  );
}

/** None if that build may have been taken back since. */
function topicsOfBuild({ world }, tip) {
  const stands = world.origins.get(tip)?.serial > (world.lastUndo ?? 0);
  return stands ? [...world.builds.get(tip)] : [];
}

async function checkIsMissing(clone, names) {
  const view = await clone.view();
  const steps = names.flatMap((name) => stepsOf(view, name));
  assert.ok(
    steps.some((step) => 'commit' in step && !step.commit) ||
      (names.join() === 'top' && !view.commit('pu')),
    '3: a rev that is there was not found',
  );
}
