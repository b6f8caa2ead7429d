// The points of docs/guarantees.md, held against the model. Each failure starts with its number.
import assert from 'node:assert/strict';
import {
  checkClaims,
  checkDroppedFixups,
  checkFixupsOfLanded,
  checkLanded,
  checkUnasked,
  isOpen,
  mayCountAsLanded,
  neutral,
  textOf,
} from './history-checks.js';
import {
  breaksTest,
  build,
  entriesOf,
  isManifest,
  isWord,
  mergedEntries,
  plainEntries,
  stepsOf,
  without,
} from './model.js';
import { isRequest } from './world.js';

const sorted = (marks) => [...marks].sort();

export function isLeftOut({ instruction, outcome, reason = '' }) {
  return (
    outcome === 'held' ||
    (outcome === 'skipped' &&
      instruction !== 'pause' &&
      !/made no commit|^it needs '(?!pick what)|^both its|made for an earlier/.test(reason))
  );
}

/** A topic with no branch is in a build only if it has landed. A request is as it was last fetched. */
function takeCommit(world, view, step, commit) {
  if (!commit) return;
  const hasLanded = mayCountAsLanded(world, commit, world.commits.get(view.commit('master')));
  if (isRequest(step.name)) assert.equal(world.commits.get(commit).life.name, step.name);
  else assert.ok(hasLanded, `2: '${step.name}' has not landed`);
  step.commit = commit;
}

/** A fixup of a version that has landed may be needed by a later one, or not. */
function isOfLanded(world, { version }, base) {
  return world.commits.has(version) && mayCountAsLanded(world, version, base);
}

/** Holds a tree to the model, but for what that leaves open. */
function checkFiles(world, view, branch, base, actual, { marks, manifest }, message) {
  const isSpent = (mark) =>
    view.glue(branch).some((glue) => glue.mark === mark && isOfLanded(world, glue, base));
  const isFixed = (mark) =>
    !isManifest(mark) && !view.isLoose(mark) && !isOpen(world, branch, mark) && !isSpent(mark);
  const [extra, lacking] = [without(actual, new Set(marks)), without(marks, actual)];
  assert.deepEqual(
    { extra: extra.filter(isFixed), lacking: lacking.filter(isFixed) },
    { extra: [], lacking: [] },
    `${message}: ${extra.filter(isFixed)} / ${lacking.filter(isFixed)}`,
  );
  const isExact = ![...world.reverted, ...world.withdrawn].some((mark) =>
    isOpen(world, branch, mark),
  );
  if (manifest && isExact) assert.ok(actual.has(manifest), `${message}, in the manifest`);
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
    takeCommit(clone.world, view, step, status.topics.find(({ id }) => id === step.name).commit);
  }
  for (const step of steps.filter(({ kind }) => kind === 'merge')) {
    step.hasLanded = status.topics.some(({ id, landedBy }) => id === step.name && landedBy);
  }
  assert.deepEqual(
    steps.filter((step) => 'commit' in step && !step.commit),
    [],
    '1: the gate passes with a step missing',
  );
  const tip = clone.tip(branch) ?? clone.tracking(branch);
  const start = { pu: view.commit('master'), top: status.base?.commit, next: tip }[branch];
  const base = await clone.past(start);
  const { marks, manifest, unapplied } = build(base, steps, clone.world);
  const lasting = new Set(
    [...(await clone.marks(tip))].filter((mark) => !mark.startsWith('pause-')),
  );
  const expected = {
    marks: [...marks, ...unapplied].filter((mark) => !mark.startsWith('pause-')),
    manifest,
  };
  checkFiles(
    clone.world,
    view,
    branch,
    base,
    lasting,
    expected,
    `1: the gate passes on a wrong '${branch}'`,
  );
  return status;
}

/** Points 1, 2 and 5 for one branch of a run that was published. Says whether it lacks nothing. */
export async function checkBuild(clone, run, { branch, base, commit, steps: reported }) {
  const { world } = clone;
  // A run that is planned again keeps its topics as they were, but a pattern finds today's branches.
  const isOfPattern = ([ref]) => ref.startsWith('refs/heads/p/');
  const now = [...clone.refs]
    .filter(isOfPattern)
    .map(([ref, id]) => [ref, run.topics.get(ref) ?? id]);
  const named = [...run.topics].filter((entry) => !isOfPattern(entry));
  const view = await clone.view(run.isReplanned ? new Map([...now, ...named]) : run.topics);
  const steps = stepsOf(view, branch);
  const before = await clone.past(base.commit);
  for (const [
    index,
    { instruction, name, outcome, commit: id, reason, held },
  ] of reported.entries()) {
    const step = steps.find(
      (each) => instruction === 'merge' && each.kind === 'merge' && each.name === neutral(name),
    );
    if (!step) continue;
    const wasMerged = outcome !== 'skipped' || /which this build brings in/.test(reason);
    if (!step.commit && (wasMerged || isRequest(step.name))) {
      takeCommit(world, view, step, id);
    }
    // Of a version that is held, only its fixup tells that it had landed.
    const isHeldInBase = held && mayCountAsLanded(world, held.commit, before);
    step.hasLanded = isHeldInBase
      ? !(await clone.isAncestor(held.commit, commit)) ||
        /made no commit/.test(reported[index + 1]?.reason ?? '')
      : outcome === 'contained' && /^landed/.test(reason ?? '');
    if (step.hasLanded && !held) {
      // `next` takes in master before its topics.
      const holders = [
        before,
        ...(branch === 'next' ? [world.commits.get(view.commit('master'))] : []),
      ];
      assert.ok(
        holders.some((holder) => mayCountAsLanded(world, id, holder)),
        `2: '${step.name}' has not landed`,
      );
    }
  }
  readFates(world, run, branch, steps, reported);
  const start = {
    pu: view.commit('master'),
    next: run.rewinds ? view.commit('master') : base.commit,
  }[branch];
  // Alone, `top` is built on the last build of `pu`, which may be the remote's.
  const starts = start
    ? [start]
    : [clone.tip('pu'), ...(run.options.all ? [] : [run.topics.get('refs/remotes/origin/pu')])];
  assert.ok(starts.includes(base.commit), `3: '${branch}' was built on the wrong base`);
  const expected = build(before, steps, world);
  const actual = await clone.marks(commit);
  // The newest version of a held topic may have landed, and have been reverted, without what its author took back.
  for (const { fate } of steps.filter((step) => step.isUndone && step.fate !== 'out')) {
    for (const mark of without(world.commits.get(fate).own, actual)) {
      if (world.withdrawn.has(mark)) expected.marks.delete(mark);
    }
  }
  assert.equal(clone.tip(branch), commit, '1: the branch is not at the commit that was reported');
  if (!run.wasReset) checkClaims(world, branch, reported, actual, true);
  checkFiles(world, view, branch, before, actual, expected, `3: '${branch}' has the wrong files`);
  assert.deepEqual(without(run.extras[branch] ?? [], actual), [], '2: the work of a stop is gone');
  if (!run.wasReset) {
    const isNamedAsSpent = (glue) =>
      isOfLanded(world, glue, before) &&
      textOf(run.warnings).includes(`${glue.ref}' was made for an earlier`);
    const recorded = view
      .glue(branch)
      .filter((glue) => !isNamedAsUnused(view, run, glue) && !isNamedAsSpent(glue));
    checkLooseGlue(world, recorded, reported, without(actual, before.marks), actual);
    checkUnasked(world, run, view, branch, steps, before);
    if (branch === 'next') await checkDroppedFixups(clone, run, before, actual);
    else checkLanded(world, run, view, steps, before, actual);
    if (branch === 'pu' && !reported.some(isLeftOut)) {
      const active = recorded.filter(({ ref }) => !view.sheet('pu').includes(`. fixup ${ref} `));
      checkFixupsOfLanded(world, run, active, steps, before, actual);
    }
  }
  if (run.isTested) {
    assert.deepEqual([...actual].filter(breaksTest), [], '5: what was published fails the test');
  }
  if (expected.unapplied.some((mark) => !actual.has(mark) && !isOpen(world, branch, mark))) {
    assert.match(
      textOf(run.warnings),
      /lacks fixups|made for an earlier/,
      '2: a fixup is passed over in silence',
    );
  }

  const topics = new Map(
    steps
      .filter(({ kind, fate }) => kind === 'merge' && fate !== 'out')
      .map((step) => [step.name, step.fate ?? step.commit]),
  );
  await checkLosses(clone, run, branch, actual, topics);
  world.origins.set(
    commit,
    world.origins.get(commit) ?? { base: base.commit, serial: world.serial, clone },
  );
  await clone.past(commit);
  world.builds.set(
    commit,
    branch === 'pu' ? new Map([...topics, ['master', base.commit]]) : topics,
  );
  return (
    !reported.some(isLeftOut) &&
    !/lacks fixups|only partly reverted|once reverted/.test(textOf(run.warnings))
  );
}

/** One from --record-fixup goes by its line. If that was deleted with its topic's, and only the topic is back, the build must say so. */
function isNamedAsUnused(view, { warnings }, { branch, ref, step = '', isFromStop }) {
  // One from a stop goes with the resolution of that stop.
  if (isFromStop && textOf(warnings).includes(`${ref}' was made with another resolution`)) {
    return true;
  }
  const lines = entriesOf(view.sheet(branch));
  return (
    !isFromStop &&
    lines.includes(step.replace('merge pr/', 'pr ')) &&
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
    if (
      step.startsWith('fixup') ||
      !made.includes(step) ||
      !hasPartner ||
      world.reverted.has(mark)
    ) {
      continue;
    }
    world.count('a fixup that both its topics call for');
    assert.ok(actual.has(mark), `3: the build lacks '${mark}'`);
  }
  for (const mark of added.filter((each) => world.glue.get(each)?.isLoose)) {
    if (
      recorded.some((each) => each.mark === mark) ||
      world.landings.some(({ as }) => world.commits.get(as).times.has(mark))
    ) {
      continue;
    }
    world.count('a fixup that came with a resolution');
    const isBrought =
      world.glue.get(mark).isFromStop && reported.some(({ conflicts }) => conflicts.length > 0);
    assert.ok(isBrought, `3: nothing accounts for '${mark}'`);
  }
}

/** Takes over what the run left out or held, provided that it had a reason to. */
function readFates(world, run, branch, steps, reported) {
  const isGlue = ({ name }) => /^refs\/|, made on |^what (has landed|was reverted)/.test(name);
  const own = steps.filter((step) => !isGlue(step));
  const told = reported.filter((step) => !isGlue(step));
  assert.deepEqual(
    told.map(({ instruction, name }) => `${instruction} ${neutral(name)}`),
    own.map(({ kind, name }) => `${kind} ${name}`),
    '3: the steps are not those of the sheet',
  );
  for (const [index, step] of own.entries()) {
    if (step.kind === 'pause') Object.assign(step, run.pauses[branch]);
    const { commit } = told[index];
    if (!isLeftOut(told[index])) {
      const isSkipped =
        step.kind !== 'pause' &&
        run.skipped.includes(`${step.kind} ${step.name}`) &&
        run.skippedIn?.includes(branch);
      assert.ok(!isSkipped, `2: '${step.name}' was skipped, and is in as ${commit}`);
      continue;
    }
    const { held, reason } = told[index];
    step.fate = held?.commit ?? 'out';
    step.isUndone = /which this build brings in/.test(reason);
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
    else if (!/^'.*' is left out$|which this build brings in/.test(reason)) {
      assert.notEqual(run.onFailure, 'stop', `2: '${step.name}' was left out unasked`);
      const group = own.slice(
        index,
        own.findIndex(({ kind }, at) => at > index && kind !== 'fixup') >>> 0,
      );
      const canFail = group.some((each) => {
        const marks = each.marks ?? world.commits.get(each.commit)?.marks;
        // To take a word out changes its line, as to add one does.
        const removed = world.commits.get(each.commit)?.removed ?? [];
        return (
          !marks ||
          removed.some(isWord) ||
          ('commit' in each && !each.commit) ||
          [...marks].some((mark) => breaksTest(mark) || (isWord(mark) && !mark.endsWith(':root')))
        );
      });
      assert.ok(
        canFail || /is built on|was rewritten|reverted/.test(reason),
        `2: '${step.name}' cannot have failed: ${reason}`,
      );
    }
  }
}

async function checkLosses(clone, run, branch, actual, topics) {
  const old = run.before.get(`refs/heads/${branch}`);
  if (!old) return;
  if (
    branch === 'next' &&
    clone.world.hasRewound &&
    !(await clone.isAncestor(old, clone.tip(branch)))
  ) {
    return;
  }
  if (branch === 'next' && !run.rewinds) {
    // Only a build that lost a race, and was never pushed, may be made again.
    const isGivenUp = !clone.world.everPublished.has(old);
    assert.ok(
      isGivenUp || (await clone.isAncestor(old, clone.tip(branch))),
      '2: an append-only branch was rewritten',
    );
    // Such a build's fixup is made again only while both its topics are there.
    const isUncalledFor = (glue) => isGivenUp && glue?.needs?.some((name) => !topics.has(name));
    assert.deepEqual(
      without(await clone.marks(old), actual).filter(
        (mark) =>
          /^(hand|glue)/.test(mark) &&
          !clone.world.reverted.has(mark) &&
          !isUncalledFor(clone.world.glue.get(mark)),
      ),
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

/** Point 2: whatever happened, some ref still reaches each commit that was made by hand. */
export async function checkNothingLost(clone) {
  if (clone.precious.length === 0) return;
  const lost = await clone.sh(`git rev-list ${clone.precious.join(' ')} --not --all`);
  assert.equal(lost, '', `2: work by hand is unreachable in ${clone.name}`);
}

/** Point 3: a push never takes a colleague's commit out just because the local branch lacks it. */
export async function checkNoRollback(clone, replaced, after) {
  const { builds, commits } = clone.world;
  // Whoever has undone the published build means to go back to the one before it.
  let before = replaced;
  for (const [from, to] of clone.undos) {
    if (before?.startsWith(from)) before = [...builds.keys()].find((tip) => tip.startsWith(to));
  }
  const holds = (tip, commit) => commits.get(tip)?.ancestors.has(commit) ?? false;
  const tips = [...(builds.get(after)?.values() ?? [])];
  const pins = stepsOf(await clone.view(), 'pu').filter(({ isPinned }) => isPinned);
  for (const [name, was] of clone.prefix ? [] : (builds.get(before) ?? [])) {
    const now = builds.get(after)?.get(name);
    if (!now || now !== clone.tip(name) || tips.some((tip) => holds(tip, was))) continue;
    if (name !== 'master' && mayCountAsLanded(clone.world, was, commits.get(clone.tip('master')))) {
      continue;
    }
    const isByChoice =
      pins.some((step) => step.name === name) ||
      (!holds(was, now) && [...clone.hasHad].some((tip) => holds(tip, was)));
    assert.ok(isByChoice || !holds(clone.tracking(name), was), `3: the push took '${name}' back`);
  }
}

/** Point 3: nor does it take a commit out of `top` because it is built on an older `pu`. */
export async function checkNoRollbackOfBase(clone, replaced, after, warnings) {
  const { world } = clone;
  const [older, newer] = [replaced, after].map(
    (tip) => world.origins.get(world.origins.get(tip)?.base)?.serial ?? 0,
  );
  // With none of its own topics in, `top` is the very commit of `pu`.
  if (!world.origins.has(after) || newer >= older || after === world.remote.tip('pu')) return;
  // Somebody has undone the newer `pu`, and published that.
  if (older <= world.lastUndo && world.origins.get(after).base === world.remote.tip('pu')) return;
  const [was, now] = [await world.remote.past(replaced), await world.remote.past(after)];
  const published = await world.remote.past(world.remote.tip('pu') ?? after);
  for (const { name, commit, isPinned } of stepsOf(await clone.view(), 'pu')) {
    const isCurrent =
      commit && !isPinned && commit === world.remote.tip(name) && world.commits.get(commit).life;
    if (!isCurrent || !was.ancestors.has(commit) || now.ancestors.has(commit)) continue;
    // An undo has taken it out of the published `pu` too.
    if (older <= world.lastUndo && !published.ancestors.has(commit)) continue;
    const isLost = world.commits.get(commit).added.some((mark) => !now.times.has(mark));
    world.expect(
      !isLost || warnings.length > 0,
      `3: the push took '${name}' out of 'top' in silence`,
    );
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
    const merged = plainEntries(texts.pop());
    assert.deepEqual(
      sorted(new Set(merged)),
      mergedEntries(...texts),
      `3: the merge of ${ref} is wrong`,
    );
  }
}
