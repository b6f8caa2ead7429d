// What people do to topics and to `master`, with plain git. They are not tidy.
import fc from 'fast-check';
import {
  idleMaintainers,
  index,
  maintainers,
  pick,
  pickTopic,
  sometimes,
  topics,
  usually,
} from './choices.js';
import { checkSeenAsLanded } from './history-checks.js';
import { breaksTest, isWord, without } from './model.js';
import { rebuild } from './operations.js';
import { isRequest } from './world.js';

const authoring = {
  topic: index,
  word: fc.constantFrom('', '', '', 'c0', 'c1', 'news'),
  quality: fc.constantFrom(...Array.from({ length: 24 }, () => ''), 'bad', 'needy'),
  shares: usually,
};

export function marksFor({ serial }, { word: file, quality = '' }, tag = '') {
  return [`own/${quality}${serial}${tag}`, ...(file ? [`${file}:w${serial}${tag}`] : [])];
}

export async function share(clone, name, { shares }) {
  if (shares && !isRequest(name)) await clone.sh(`git push -q -f origin ${name}`);
}

export async function pull(clone, names) {
  await clone.sh('git fetch -q --prune');
  clone.look();
  const updates = names
    .filter((name) => !isRequest(name))
    .map((name) =>
      clone.tracking(name)
        ? `update refs/heads/${name} ${clone.tracking(name)}`
        : `delete refs/heads/${name}`,
    );
  await clone.sh(`git update-ref --stdin <<EOF\n${updates.join('\n')}\nEOF`);
  clone.look();
}

/** A request is written on the server, and any other topic in a clone. */
const placeOf = (clone, name) => (isRequest(name) ? clone.world.remote : clone);
const tipOf = (clone, name) => placeOf(clone, name).tip(name);
const existing = (clone) => topics.filter((name) => tipOf(clone, name));

/** The pairs of branches of which the upper has commits of the lower that `master` lacks. */
function stacksIn(clone) {
  const { commits } = clone.world;
  const names = existing(clone).filter((name) => !isRequest(name));
  const master = commits.get(clone.tip('master'));
  return names.flatMap((upper) => {
    const below = without(commits.get(clone.tip(upper)).ancestors, master.ancestors);
    return names
      .filter(
        (lower) => lower !== upper && below.some((id) => commits.get(id).life?.name === lower),
      )
      .map((lower) => ({ lower, upper }));
  });
}

async function write(clone, name, parents, added, how) {
  const place = placeOf(clone, name);
  const life = clone.world.commits.get(place.tip(name))?.life ?? { name, versions: [] };
  const id = await place.commit(name, parents, added, { ...how, life });
  place.look();
  return id;
}

function authors(parentOf, among = () => topics) {
  return async (clone, choices) => {
    const name = pickTopic(clone.world, among(clone), choices.topic);
    if (!name) return;
    const place = placeOf(clone, name);
    const parent = parentOf(place, name, choices) ?? place.tip('master');
    await write(clone, name, [parent], marksFor(clone.world, choices));
    await share(clone, name, choices);
  };
}

/** Reverts the topic's last commit, if that is its own and it has others. */
async function takeBack(clone, name) {
  const { commits, withdrawn, mainLine } = clone.world;
  const { id, added, own, parents } = commits.get(tipOf(clone, name));
  if (added.length === 0 || own.size <= added.length || parents[1] || mainLine.has(id)) return;
  const message = `Revert "${name}"\n\nThis reverts commit ${id}.`;
  await write(clone, name, [id], [], { removes: added, message });
  for (const mark of added) withdrawn.add(mark);
}

async function deleteTopic(clone, name, shares) {
  if (isRequest(name)) return;
  await clone.sh(`git branch -q -D ${name}`);
  if (shares && clone.world.remote.look() && clone.world.remote.tip(name)) {
    await clone.sh(`git push -q origin :${name}`);
  }
}

async function advanceMaster(clone, parents, added, how) {
  const id = await clone.commit('master', parents, added, how);
  clone.world.mainLine.add(id);
  clone.look();
  return id;
}

/** Runs on the newest `master`, and pushes it. */
function onMaster(weight, choices, act, who = maintainers) {
  return {
    weight,
    who,
    choices,
    async run(clone, chosen) {
      await pull(clone, ['master']);
      const landing = await act(clone, clone.world.commits.get(clone.tip('master')), chosen);
      await share(clone, 'master', { shares: true });
      clone.look();
      if (!landing) return;
      clone.world.landings.push({ ...landing, as: clone.tip('master') });
      if (!clone.run) await checkSeenAsLanded(clone, clone.world.landings.at(-1));
    },
  };
}

/** The base stays sound, and gets a reverted topic back only by reverting the revert. */
function isReady(version, master) {
  return (
    version !== undefined &&
    without(version.own, master.times).length > 0 &&
    ![...version.marks].some(breaksTest) &&
    ![...version.own].some((mark) => master.times.has(mark) && !master.marks.has(mark))
  );
}

async function land(clone, master, { topic, how, last, word, deletes, rewords, regrets }) {
  const { world } = clone;
  const glued = (await clone.view())
    .glue('pu')
    .flatMap(({ step, partner }) => [step?.slice(6), partner]);
  const pinned = (await clone.view()).sheet('pu').match(/\S+(?= --at)/g) ?? [];
  // What people have spent work on is the likeliest to land.
  const ready = [...existing(clone), ...[1, 2].flatMap(() => [...glued, ...pinned])].filter(
    (name) => topics.includes(name) && isReady(world.commits.get(tipOf(clone, name)), master),
  );
  const name = pickTopic(world, ready, topic);
  if (!name) return undefined;
  if (last === 'adds' || last === 'tries and takes back') {
    await write(clone, name, [tipOf(clone, name)], marksFor(world, { word }, 'l'));
  }
  if (last.endsWith('takes back')) await takeBack(clone, name);
  const version = world.commits.get(tipOf(clone, name));
  if (isRequest(name)) await clone.sh(`git fetch -q origin refs/pull/${name.slice(3)}/head`);
  if (!isReady(version, master)) return undefined;

  const commits = [...version.ancestors]
    .filter((id) => !master.ancestors.has(id))
    .map((id) => world.commits.get(id))
    .reverse();
  const forks = world.commits.get(commits[0].parents[0]);
  const changed = commits.flatMap(({ added, removed }) => [...added, ...removed]);
  const inFile = ({ marks }, mark) => [...marks].filter((each) => each[1] === mark[1]).sort();
  const isClean =
    !changed.some((mark) => master.times.has(mark) && !forks.times.has(mark)) &&
    changed
      .filter(isWord)
      .every(
        (mark) =>
          `${inFile(master, mark).filter(isWord)}` === `${inFile(forks, mark).filter(isWord)}` &&
          `${master.news}` === `${forks.news}`,
      );
  const isLine = commits.every(({ parents }) => parents.length === 1);
  let by = 'squash';
  if (how === 'fast-forward' && isLine && forks === master) {
    await clone.sh(`git branch -q -f master ${version.id}`);
    for (const { id } of commits) world.mainLine.add(id);
    by = how;
  } else if (how === 'merge' || how === 'fast-forward') {
    await advanceMaster(clone, [master.id, version.id], [], { message: `Merge branch '${name}'` });
    by = 'merge';
  } else if (how === 'rebase' && isLine && isClean) {
    for (const { id } of commits) {
      await advanceMaster(clone, [clone.tip('master')], [], {
        squashes: id,
        message: `copy of ${id}`,
      });
    }
    by = how;
  } else await advanceMaster(clone, [master.id], [], { squashes: version.id });
  const as = [...world.commits.get(clone.look() && clone.tip('master')).ancestors].filter(
    (id) => !master.ancestors.has(id) && world.mainLine.has(id),
  );
  if (regrets) {
    const tip = world.commits.get(clone.tip('master'));
    world.mainLine.add(await revert(clone, 'master', tip, tip));
  } else if (rewords) {
    await advanceMaster(clone, [clone.tip('master')], [`own/m${world.serial}`], { rewords });
  }
  await share(clone, name, { shares: true });
  if (deletes) await deleteTopic(clone, name, true);
  const isCopy = by === 'squash' || by === 'rebase';
  return {
    by,
    isCopy,
    versions: [version.id],
    commits: as,
    isClean: isLine && (isClean || !isCopy),
  };
}

async function revert(clone, branch, { id: tip }, { id, added, removed }) {
  const message = `Revert "that"\n\nThis reverts commit ${id}.`;
  for (const mark of [...added, ...removed]) clone.world.reverted.add(mark);
  return clone.commit(branch, [tip], removed, { removes: added, message });
}

export const authorKinds = {
  'add or advance a topic': {
    weight: 9,
    who: maintainers,
    choices: authoring,
    run: authors((place, name) => place.tip(name)),
  },
  're-roll a topic': {
    weight: 4,
    who: maintainers,
    choices: { ...authoring, anew: sometimes(3) },
    run: authors((place, name, { anew }) =>
      anew ? undefined : place.world.commits.get(place.tip(name))?.parents[0],
    ),
  },
  're-roll the bottom of a stack': {
    weight: 3,
    who: maintainers,
    choices: authoring,
    run: authors(
      (place, name) => place.world.commits.get(place.tip(name)).parents[0],
      (clone) => stacksIn(clone).map(({ lower }) => lower),
    ),
  },
  'add to the bottom of a stack, and rebase the top': {
    weight: 4,
    who: maintainers,
    choices: authoring,
    async run(clone, choices) {
      const { world } = clone;
      const stacks = stacksIn(clone);
      const name = pickTopic(
        world,
        stacks.map(({ lower }) => lower),
        choices.topic,
      );
      const { lower, upper } = stacks.find((stack) => stack.lower === name) ?? {};
      if (!lower) return;
      const tip = await write(clone, lower, [clone.tip(lower)], marksFor(world, choices));
      await write(clone, upper, [tip], marksFor(world, {}, 'u'));
      for (const each of [lower, upper]) await share(clone, each, choices);
    },
  },
  'stack a topic': {
    weight: 4,
    who: maintainers,
    choices: { ...authoring, on: index },
    run: authors((place, _, { on }) => place.tip(pick(topics, on))),
  },
  'take back the last commit': {
    weight: 4,
    who: maintainers,
    choices: { topic: index, shares: usually },
    async run(clone, choices) {
      const name = pickTopic(clone.world, existing(clone), choices.topic);
      await takeBack(clone, name);
      await share(clone, name, choices);
    },
  },
  'delete a topic': {
    weight: 1,
    who: maintainers,
    choices: { topic: index, shares: usually },
    run: (clone, { topic, shares }) => deleteTopic(clone, pick(existing(clone), topic), shares),
  },
  'pull the topics': {
    weight: 8,
    who: maintainers,
    choices: {},
    run: (clone) => pull(clone, ['master', 'k', 'f', 'q', ...topics]),
  },
  'land a topic': onMaster(
    11,
    {
      topic: index,
      how: fc.constantFrom(
        'merge',
        'merge',
        'squash',
        'squash',
        'squash',
        'rebase',
        'fast-forward',
      ),
      last: fc.constantFrom('', '', '', 'adds', 'takes back', 'tries and takes back'),
      word: authoring.word,
      deletes: fc.boolean(),
      rewords: sometimes(3),
      regrets: sometimes(7),
    },
    land,
  ),
  'squash the built branch': onMaster(
    2,
    {},
    async (clone, master) => {
      const { world } = clone;
      const tip = (await rebuild(clone, 'pu', { autocontinue: true, onFailure: 'skip' })).result
        ?.commit;
      if (!tip) return undefined;
      const { master: base, ...built } = Object.fromEntries(world.builds.get(tip));
      const { marks } = await clone.past(tip);
      const isFit =
        base === master.id &&
        without(marks, master.marks).length > 1 &&
        ![...marks].some((mark) => breaksTest(mark) || /^(pause|hand)-/.test(mark));
      if (!isFit) return undefined;
      const tree = await clone.sh(`git rev-parse ${tip}^{tree}`);
      const commits = [await advanceMaster(clone, [master.id], [], { squashes: tip, tree })];
      // Nothing shows that a topic has landed of which the build took nothing.
      const all = Object.values(built).map((id) => world.commits.get(id));
      const versions = all.flatMap(({ id, own, ancestors }) => {
        const below = all.filter((other) => other.id !== id && ancestors.has(other.id));
        const isTaken = (mark) =>
          !isWord(mark) && marks.has(mark) && !below.some((other) => other.own.has(mark));
        return without(own, master.marks).some(isTaken) ? id : [];
      });
      return { by: 'batch', isCopy: true, versions, commits, isClean: true };
    },
    idleMaintainers,
  ),
  'commit to master, or revert there': onMaster(
    5,
    { back: fc.constantFrom(-1, -1, 0, 0, 0, 1, 2) },
    async (clone, master, { back }) => {
      const { commits, mainLine, serial, root } = clone.world;
      const commit = commits.get([...mainLine].at(-1 - back));
      const fits =
        back >= 0 &&
        commit &&
        commit.id !== root &&
        without(commit.added, master.marks).length === 0 &&
        !commit.removed.some((mark) => master.marks.has(mark));
      if (fits) mainLine.add(await revert(clone, 'master', master, commit));
      else await advanceMaster(clone, [master.id], [`own/m${serial}`]);
    },
  ),
  'work on maint, and merge it up': onMaster(
    3,
    { topic: index, reverts: usually },
    async (clone, master, { topic, reverts }) => {
      const { world } = clone;
      const maint = world.commits.get(world.maint);
      // A fix that was built on the last release, and has reached `master` first.
      const fixes = world.landings
        .flatMap(({ by, versions }) => (by === 'merge' ? world.commits.get(versions[0]) : []))
        .filter(({ own, marks }) => without(own, master.marks).length === 0 && marks.size > 0)
        .filter(({ id }) => !maint.ancestors.has(id))
        .filter(({ ancestors }) =>
          without(ancestors, maint.ancestors).every((id) => !world.mainLine.has(id)),
        );
      const fix = pick(fixes, topic);
      world.maint = await (fix
        ? clone.commit('maint', [maint.id, fix.id], [])
        : clone.commit('maint', [maint.id], [`own/m${world.serial}`]));
      const last = world.commits.get(world.maint);
      if (reverts) world.maint = await revert(clone, 'maint', last, last);
      await advanceMaster(clone, [master.id, world.maint], [], { message: "Merge branch 'maint'" });
    },
  ),
};
