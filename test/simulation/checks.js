// The six points of docs/guarantees.md, held against the model. Each failure starts with its number.
import assert from 'node:assert/strict';
import { breaksTest, build, entriesOf, isWord, mergedEntries, stepsOf, without } from './model.js';

const sorted = (marks) => [...marks].sort();
const textOf = (warnings = []) => JSON.stringify(warnings);

export const neutral = (name) => name.replace(/^origin\//, '');

export function isLeftOut({ instruction, outcome, reason = '' }) {
  return (
    outcome === 'held' ||
    (outcome === 'skipped' && instruction !== 'pause' && !/made no commit|^it needs/.test(reason))
  );
}

async function baseAt(clone, commit) {
  const known = clone.world.commits.get(commit);
  const commits = known?.ancestors ?? (await clone.sh(`git rev-list ${commit}`)).split('\n');
  return { marks: known?.marks ?? (await clone.marks(commit)), commits };
}

/** The product may take a topic for landed only if all its files are in the default branch, or the base. */
function requireLanded(
  world,
  view,
  branch,
  commit,
  base = world.commits.get(view.commit('master')).marks,
) {
  if (commit) {
    assert.deepEqual(
      without(world.commits.get(commit).marks, base),
      [],
      `2: a topic of '${branch}' has not landed`,
    );
  }
  return commit ?? undefined;
}

/** Point 1, from the gate's side. Returns the status. */
export async function checkGate(clone, branch) {
  // A status depends on nothing but the clone's refs.
  const refs = clone.look();
  if (clone.statuses.get(branch)?.refs === refs) return clone.statuses.get(branch).status;
  const status = await clone.repo.status(branch);
  clone.statuses.set(branch, { refs, status });
  clone.world.count(status.releasable ? 'a gate that passes' : 'a gate that fails');
  if (!status.releasable) {
    assert.ok(
      status.staleBecause.length + status.blockedBecause.length > 0,
      '1: the gate gives no reason',
    );
    return status;
  }
  const view = await clone.view();
  const steps = stepsOf(view, branch);
  for (const step of steps.filter(({ kind, commit }) => kind === 'merge' && !commit)) {
    step.commit = requireLanded(
      clone.world,
      view,
      branch,
      status.topics.find(({ id }) => id === step.name).commit,
    );
  }
  assert.deepEqual(
    steps.filter((step) => 'commit' in step && !step.commit),
    [],
    '1: the gate passes with a step missing',
  );
  const tip = clone.tip(branch) ?? clone.tracking(branch);
  const start = { pu: view.commit('master'), top: status.base?.commit, next: tip }[branch];
  const { marks, unapplied } = build(await baseAt(clone, start), steps, clone.world.commits);
  const lasting = (all) =>
    sorted(all).filter((mark) => !mark.startsWith('pause-') && !view.isLoose(mark));
  assert.deepEqual(
    lasting(await clone.marks(tip)),
    lasting([...marks, ...unapplied]),
    `1: the gate passes on a wrong '${branch}'`,
  );
  return status;
}

/** Points 1, 2 and 5 for one branch of a run that was published. Says whether it lacks nothing. */
export async function checkBuild(clone, run, { branch, base, commit, steps: reported }) {
  const { world } = clone;
  const view = await clone.view(run.topics);
  const steps = stepsOf(view, branch);
  for (const [
    index,
    { instruction, name, outcome, commit: id, reason, held },
  ] of reported.entries()) {
    const step = steps.find(
      (each) => instruction === 'merge' && each.kind === 'merge' && each.name === neutral(name),
    );
    if (!step) continue;
    if (!step.commit && outcome !== 'skipped') step.commit = requireLanded(world, view, branch, id);
    // Of a version that is held, only its fixup tells that it had landed.
    const inBase = await clone.marks(base.commit);
    const isHeldInBase =
      held && without(world.commits.get(held.commit)?.marks ?? [], inBase).length === 0;
    step.hasLanded = isHeldInBase
      ? /made no commit/.test(reported[index + 1]?.reason ?? '')
      : outcome === 'contained' && /^landed/.test(reason ?? '');
    if (step.hasLanded && !held) requireLanded(world, view, branch, id, inBase);
  }
  readFates(world, run, branch, steps, reported);
  const start = { pu: view.commit('master'), top: clone.tip('pu'), next: base.commit }[branch];
  assert.equal(base.commit, start, `3: '${branch}' was built on the wrong base`);
  const before = await baseAt(clone, start);
  const { marks, unapplied } = build(before, steps, world.commits);
  const actual = await clone.marks(commit);
  assert.equal(clone.tip(branch), commit, '1: the branch is not at the commit that was reported');
  const fixed = (all) => sorted(all).filter((mark) => !view.isLoose(mark));
  assert.deepEqual(fixed(actual), fixed(marks), `3: '${branch}' has the wrong files`);
  assert.deepEqual(without(run.extras[branch] ?? [], actual), [], '2: the work of a stop is gone');
  if (!run.wasReset) {
    const recorded = view.glue(branch).filter((glue) => !isNamedAsUnused(view, run, glue));
    checkLooseGlue(world, recorded, reported, without(actual, before.marks), actual);
  }
  if (run.isTested) {
    assert.deepEqual([...actual].filter(breaksTest), [], '5: what was published fails the test');
  }
  if (unapplied.length > 0) {
    assert.match(textOf(run.warnings), /lacks fixups/, '2: a fixup is passed over in silence');
  }

  const topics = new Map(
    steps
      .filter(({ kind, fate }) => kind === 'merge' && fate !== 'out')
      .map((step) => [step.name, step.fate ?? step.commit]),
  );
  await checkLosses(clone, run, branch, actual);
  if (branch === 'pu' && !run.wasReset) {
    checkCarried(world, run, steps, topics, world.commits.get(start));
  }
  world.builds.set(commit, branch === 'pu' ? new Map([...topics, ['master', start]]) : topics);
  return !reported.some(isLeftOut) && !/lacks fixups/.test(textOf(run.warnings));
}

/** One from --record-fixup goes by its line. If that was deleted with its topic's, and only the topic is back, the build must say so. */
function isNamedAsUnused(view, { warnings }, { branch, ref, step = '', isFromStop }) {
  const lines = entriesOf(view.sheet(branch));
  return (
    !isFromStop &&
    lines.includes(step) &&
    !lines.some((line) => line.split(' ')[1] === ref) &&
    textOf(warnings).includes(`add 'fixup ${ref} `)
  );
}

/** A fixup is there if both its topics are. One that the branch has not recorded needs a conflict to bring it. */
function checkLooseGlue(world, recorded, reported, added, actual) {
  const made = reported
    .filter(({ outcome }) => ['merged', 'applied', 'resolved', 'reused'].includes(outcome))
    .map(({ instruction, name }) => `${instruction} ${neutral(name)}`);
  for (const { mark, step, partner } of recorded.filter(({ isLoose }) => isLoose)) {
    const hasPartner =
      !partner || made.includes(`merge ${partner}`) || made.includes(`pick ${partner}`);
    if (step.startsWith('fixup') || !made.includes(step) || !hasPartner) continue;
    world.count('a fixup that both its topics call for');
    assert.ok(actual.has(mark), `3: the build lacks '${mark}'`);
  }
  for (const mark of added.filter((each) => world.glue.get(each)?.isLoose)) {
    if (recorded.some((each) => each.mark === mark)) continue;
    world.count('a fixup that came with a resolution');
    const isBrought =
      world.glue.get(mark).isFromStop && reported.some(({ conflicts }) => conflicts.length > 0);
    assert.ok(isBrought, `3: nothing accounts for '${mark}'`);
  }
}

/** Takes over what the run left out or held, provided that it had a reason to. */
function readFates(world, run, branch, steps, reported) {
  const isGlue = ({ name }) => /^refs\/|, made on |^what has landed/.test(name);
  const own = steps.filter((step) => !isGlue(step));
  const told = reported.filter((step) => !isGlue(step));
  assert.deepEqual(
    told.map(({ instruction, name }) => `${instruction} ${neutral(name)}`),
    own.map(({ kind, name }) => `${kind} ${name}`),
    '3: the steps are not those of the sheet',
  );
  for (const [index, step] of own.entries()) {
    if (step.kind === 'pause') Object.assign(step, run.pauses[branch]);
    if (!isLeftOut(told[index])) continue;
    const { held, reason } = told[index];
    step.fate = held?.commit ?? 'out';
    world.count(held ? 'a topic held back' : 'a step left out');
    if (held) {
      assert.ok(
        run.onFailure === 'hold' && world.commits.has(held.commit),
        '3: held at a strange commit',
      );
    }
    if (/at a pause/.test(reason)) {
      assert.ok(run.wasReset, `2: '${step.name}' was dropped at a pause`);
    } else if (/--skip/.test(reason)) assert.ok(run.skipped.includes(`${step.kind} ${step.name}`));
    else if (!/^'.*' is left out$/.test(reason)) {
      assert.notEqual(run.onFailure, 'stop', `2: '${step.name}' was left out unasked`);
      const group = own.slice(
        index,
        own.findIndex(({ kind }, at) => at > index && kind !== 'fixup') >>> 0,
      );
      const canFail = group.some((each) => {
        const marks = each.marks ?? world.commits.get(each.commit)?.marks;
        return (
          !marks ||
          ('commit' in each && !each.commit) ||
          [...marks].some((mark) => breaksTest(mark) || (isWord(mark) && !mark.endsWith(':root')))
        );
      });
      assert.ok(
        canFail || /is built on|was rewritten/.test(reason),
        `2: '${step.name}' cannot have failed: ${reason}`,
      );
    }
  }
}

async function checkLosses(clone, run, branch, actual) {
  const old = run.before.get(`refs/heads/${branch}`);
  if (!old) return;
  if (branch === 'next') {
    // Only a build that lost a race, and was never pushed, may be made again.
    const isGivenUp = !clone.world.everPublished.has(old);
    assert.ok(
      isGivenUp || (await clone.isAncestor(old, clone.tip(branch))),
      '2: an append-only branch was rewritten',
    );
    assert.deepEqual(
      without(await clone.marks(old), actual).filter((mark) => /^(hand|glue)/.test(mark)),
      [],
      '2: an append-only branch lost work',
    );
  }
  for (const mark of without(await clone.marks(old), actual)) {
    const made = clone.world.handMade.get(mark);
    if (made?.branch !== branch) continue;
    clone.world.count('work by hand that was named');
    assert.ok(
      textOf(run.warnings).includes(made.commit.slice(0, 10)),
      `2: '${mark}' left '${branch}' in silence`,
    );
  }
}

function checkCarried(world, run, steps, topics, base) {
  for (const [name, commit] of run.lastTopics ?? []) {
    if (
      steps.some((step) => step.name === name) ||
      without(world.commits.get(commit).marks, base.marks).length === 0
    ) {
      continue;
    }
    if (![...topics.values()].some((id) => world.commits.get(id).ancestors.has(commit))) continue;
    world.count('a removed topic that is carried');
    assert.ok(
      textOf(run.warnings).includes(`'${name}' has left the sheet`),
      `2: '${name}' is still there, unnamed`,
    );
  }
}

/** Point 2: whatever happened, some ref still reaches each commit that was made by hand. */
export async function checkNothingLost(clone) {
  if (clone.precious.length === 0) return;
  const lost = await clone.sh(`git rev-list ${clone.precious.join(' ')} --not --all`);
  assert.equal(lost, '', `2: work by hand is unreachable in ${clone.name}`);
}

/** Point 3: a push never takes a colleague's commit out just because the local branch lacks it. */
export function checkNoRollback(clone, replaced, after) {
  const { builds, commits } = clone.world;
  // Whoever has undone the published build means to go back to the one before it.
  let before = replaced;
  for (const [from, to] of clone.undos) {
    if (before?.startsWith(from)) before = [...builds.keys()].find((tip) => tip.startsWith(to));
  }
  const holds = (tip, commit) => commits.get(tip)?.ancestors.has(commit) ?? false;
  const tips = [...(builds.get(after)?.values() ?? [])];
  for (const [name, was] of clone.prefix ? [] : (builds.get(before) ?? [])) {
    const now = builds.get(after)?.get(name);
    if (!now || now !== clone.tip(name) || tips.some((tip) => holds(tip, was))) continue;
    const isByChoice = !holds(was, now) && [...clone.hasHad].some((tip) => holds(tip, was));
    assert.ok(isByChoice || !holds(clone.tracking(name), was), `3: the push took '${name}' back`);
  }
}

/** Point 3: a fetch keeps both sides' edits of a sheet, and brings every fixup. */
export async function checkFetched(clone, before) {
  const { remote } = clone.world;
  for (const [ref, theirs] of remote.refs) {
    if (ref.startsWith('refs/reintegrate/fixups/')) {
      const isHere =
        [...clone.refs].some(
          ([own, id]) => id === theirs && own.startsWith('refs/reintegrate/fixups/'),
        ) || (await clone.isAncestor(theirs, 'refs/reintegrate/kept'));
      assert.ok(isHere, `3: ${ref} was neither fetched nor dropped here`);
    }
    const ours = before.get(ref);
    if (!ref.startsWith('refs/int/') || [ours, theirs].includes(clone.refs.get(ref))) continue;
    const base = await clone.sh(`git merge-base ${ours} ${theirs}`);
    const texts = [];
    for (const id of [base, ours, theirs, clone.refs.get(ref)]) texts.push(await clone.sheetAt(id));
    if (!(await clone.isAncestor(theirs, clone.refs.get(ref)))) continue;
    clone.world.count('two edits of a sheet merged');
    const merged = entriesOf(texts.pop()).filter((entry) => !entry.startsWith('fixup'));
    assert.deepEqual(
      sorted(new Set(merged)),
      mergedEntries(...texts),
      `3: the merge of ${ref} is wrong`,
    );
  }
}
