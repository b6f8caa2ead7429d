// The product's actions, each with the checks that belong to it. Commands and hints both use these.
import assert from 'node:assert/strict';
import { checkBuild, checkFetched, checkGate, checkNoRollback } from './checks.js';
import { breaksTest, entriesOf, stepsOf } from './model.js';

const branches = ['pu', 'top', 'next'];

/** The failures that the world can give cause for. Any other is the product's fault. */
const foreseeable =
  /cannot find|does not (merge|hold)|has no fixup|holds no merge|fails the test|rejected the push|pushing would|the changes clash|undo|append-only|not where the last build|did not exist before/;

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
  if (options.fetch || method === 'fetch') await checkFetched(clone, before);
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

export async function rebuild(clone, branch, options) {
  const { config, world } = clone;
  const isTested = Boolean(options.test ?? config['integration.test']);

  const gate = options.fetch ? undefined : await checkGate(clone, branch);

  const isInStep = await followsRemote(clone, branch);
  const lastTopics =
    isInStep && !options.fetch && clone.tip('pu') === clone.tracking('pu')
      ? await topicsOfLastBuild(clone)
      : undefined;

  const answer = await call(clone, 'rebuild', branch, options);
  const run = {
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
    await checkIsMissing(clone, options.all && branch !== 'next' ? ['pu', 'top'] : [branch]);
  }
  await settle(clone, run, answer);

  const isDone = result?.commit && !clone.run;
  if (isDone && gate?.releasable && !isTested) {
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
  clone.run =
    result?.outcome === 'stopped'
      ? Object.assign(run, { stop: result.stop, base: result.base.commit })
      : undefined;
  world.count(`a run that ends as ${result?.outcome ?? 'an error'}`);
  if (result?.commit) {
    const complete = [];
    for (const built of result.branches ?? [result]) {
      if (await checkBuild(clone, run, built)) complete.push(built.branch);
    }
    const hasMoved = [...run.topics].some(
      ([ref, id]) =>
        /^refs\/(heads|remotes)\//.test(ref) &&
        !/\/(pu|top|next)$/.test(ref) &&
        clone.refs.get(ref) !== id,
    );
    const hasNew = [...clone.refs.keys()].some(
      (ref) => ref.includes('/p/') && !ref.includes('reintegrate') && !run.topics.has(ref),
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
    for (const name of branches) {
      assert.equal(
        clone.tip(name),
        before.get(`refs/heads/${name}`),
        `2: '${name}' moved in a run that was not published`,
      );
    }
  }
  notePushes(
    clone,
    answer,
    run.isInStep && run.options.fetch && before === run.before && !run.options.all,
  );
}

/** A rollback is refused before the build, unless it came to light during a stop. */
function failedAtThePush({ message = '' } = {}, hasStopped) {
  return (
    /rejected the push|would drop|clash, so nothing/.test(message) ||
    (hasStopped && /would take commits/.test(message))
  );
}

export async function push(clone, branch, options) {
  const answer = await call(clone, 'push', branch, options);
  notePushes(clone, answer, false);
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
  const { error, before, remoteBefore } = answer;
  for (const { message } of options.push ? [] : (answer.result?.notices ?? [])) {
    const [, to, from] = /^Put \S+ back to (\w+); it was at (\w+)/.exec(message) ?? [];
    if (from) clone.undos.push([from, to]);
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

function notePushes(clone, { remoteBefore }, isDirect) {
  const { remote, pushes, everPublished } = clone.world;
  for (const name of branches) {
    const [replaced, tip] = [remoteBefore.get(`refs/heads/${name}`), remote.tip(name)];
    if (replaced === tip) continue;
    if (name !== 'next') checkNoRollback(clone, replaced, tip);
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

async function topicsOfLastBuild(clone) {
  const last = (await clone.repo.log('pu')).builds.find(
    ({ kind, undone }) => kind === 'build' && !undone,
  );
  const merged = (last?.steps ?? []).filter(
    ({ instruction, outcome }) => instruction === 'merge' && outcome !== 'skipped',
  );
  return merged.map(({ name, commit, held }) => [
    name.replace(/^origin\//, ''),
    held?.commit ?? commit,
  ]);
}

async function checkIsMissing(clone, names) {
  const view = await clone.view();
  const steps = names.flatMap((name) => stepsOf(view, name));
  assert.ok(
    steps.some((step) => 'commit' in step && !step.commit),
    '3: a rev that is there was not found',
  );
}
