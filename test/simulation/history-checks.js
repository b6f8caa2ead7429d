// What the product says of landings, reverts, stacks and rewinds, held against what people really did.
import { isWord, stepsOf, without } from './model.js';

export const neutral = (name) => name.replace(/^origin\//, '');
export const textOf = (warnings = []) => JSON.stringify(warnings).replaceAll('origin/', '');

/** The step that --skip leaves out at this stop, which is the merge if the stop only prepares for it. */
export const skippedAt = ({ instruction, name }) =>
  `${instruction} ${name}`.replace(/^pick what was reverted of/, 'merge').replace(' origin/', ' ');

const isIn = ({ kind, fate }) => kind === 'merge' && fate !== 'out';
const versionIn = (world, { fate, commit }) =>
  world.commits.get(isIn({ kind: 'merge', fate }) ? (fate ?? commit) : commit);
const hasReached = (mark, { commits, mainLine }) =>
  commits.get([...mainLine].at(-1)).times.has(mark);

/**
 * Whether no model can say if the branch has this mark. A rule or a resolution may keep a line that one
 * side removed, and git cannot know that a removal of a copy is one of the original too.
 */
export function isOpen(world, branch, mark) {
  const isRemoved = world.reverted.has(mark) || world.withdrawn.has(mark);
  if (mark.endsWith('?twice') || (isRemoved && isWord(mark))) return true;
  if (!isRemoved || !hasReached(mark, world)) return false;
  const isCopied = world.landings.some(
    ({ isCopy, commits }) => isCopy && commits.some((id) => world.commits.get(id).times.has(mark)),
  );
  return isCopied || branch === 'next' || (world.reverted.has(mark) && world.withdrawn.has(mark));
}

/** The landings that the base has, and that nobody has ever touched. */
function plainLandings(world, base) {
  return world.landings.filter(
    ({ isClean, as, versions }) =>
      isClean &&
      base.ancestors.has(as) &&
      !versions.some((id) =>
        [...world.commits.get(id).times.keys()].some((mark) => world.reverted.has(mark)),
      ),
  );
}

/** The product may take a version for landed only if the base knows all of it, or of a later one. */
export function mayCountAsLanded({ commits }, commit, base) {
  const { life } = commits.get(commit);
  const versions = life ? life.versions.slice(life.versions.indexOf(commit)) : [commit];
  return versions.some((id) => without(commits.get(id).own, base.times).length === 0);
}

/** Right after a landing that needed no conflict resolved, the clone that made it knows. */
export async function checkSeenAsLanded(clone, landing) {
  const { world } = clone;
  const view = await clone.view();
  if (!plainLandings(world, world.commits.get(landing.as)).includes(landing)) return;
  const steps = stepsOf(view, 'pu').filter(isIn);
  const known = landing.versions.filter((id) =>
    steps.some(({ name, commit }) => commit === id || view.commit(name) === id),
  );
  const { topics } = await clone.repo.status('pu');
  for (const { name, commit } of steps) {
    const version = known.find((id) => world.commits.get(id).ancestors.has(commit));
    if (!version || !commit) continue;
    const isEmptyAtEnd = world.commits.get(version).removed.length > 0;
    const how =
      landing.by === 'batch'
        ? 'in a squash of the built branch'
        : version !== commit
          ? 'with a later commit'
          : isEmptyAtEnd
            ? 'with a revert of its own'
            : 'whole';
    world.count(`a topic that has landed ${how}`);
    world.expect(
      topics.find((topic) => neutral(topic.name) === name).state === 'merged',
      `1: '${name}' has landed ${how}, and the status does not say so`,
    );
  }
}

/** A step that is called reverted lacks something of its own, and one that is in lacks nothing. */
export function checkClaims(world, branch, reported, marks, isPublished) {
  for (const { instruction, name, commit, outcome, reason = '', held } of reported) {
    const version = world.commits.get(held?.commit ?? commit);
    if (instruction !== 'merge' || !version || /^what has landed/.test(name)) continue;
    const lacking = without(version.own, marks);
    if (/reverted by/.test(reason) && !held) {
      world.count('a topic that was reverted');
      // To put back what its author has taken out is a revert too.
      const putBack = [...version.ancestors]
        .map((id) => world.commits.get(id))
        .flatMap(({ life, removed }) => (life ? removed : []))
        .filter((mark) => world.reverted.has(mark));
      const id = /reverted by (\w+)/.exec(reason)[1];
      const revert = [...world.commits.values()].find((each) => each.id.startsWith(id));
      // The merge that was reverted may have had a commit of it that a later version took back.
      const isTakenBack = (mark) =>
        /along with commits/.test(reason) && world.withdrawn.has(mark) && revert?.times.has(mark);
      const taken = [
        ...[...version.own].filter((mark) => world.reverted.has(mark) || isTakenBack(mark)),
        ...putBack,
      ];
      if (taken.length === 0 && hasLandedTwice(world, version, revert)) continue;
      const whose = revert?.life ? 'an author' : (revert?.branch ?? 'next');
      const what = !version.life
        ? 'is no topic'
        : taken.length === 0
          ? `has had nothing reverted by that commit of ${whose}`
          : 'is there whole';
      world.expect(
        taken.length > 0 &&
          (lacking.length + putBack.length > 0 ||
            taken.some(isWord) ||
            !isPublished ||
            branch !== 'next'),
        `1: '${neutral(name)}' is called reverted, but ${what}`,
      );
    } else if (isPublished && outcome !== 'skipped' && !/^landed/.test(reason)) {
      const isTheirs = (mark) =>
        !world.withdrawn.has(mark) && !isWord(mark) && !isOnMainLine(world, mark);
      world.expect(
        !lacking.some(isTheirs),
        `1: '${neutral(name)}' is said to be in '${branch}', which lacks part of it`,
      );
    }
  }
}

/** The false alarm of docs/limits.md: a second landing was reverted, and that changed a line of the topic. */
function hasLandedTwice({ commits, landings }, version, revert) {
  const fileOf = (mark) => mark.split(':')[0];
  const files = [...version.own].filter(isWord).map(fileOf);
  const isTwice =
    revert?.ancestors.has(version.id) &&
    landings.some(
      ({ isCopy, versions }) =>
        isCopy && versions.some((id) => commits.get(id).ancestors.has(version.id)),
    );
  return isTwice && revert.removed.some((mark) => files.includes(fileOf(mark)));
}

/** After a fast-forward, nothing tells a topic's commits from those of `master`. */
function isOnMainLine({ commits, mainLine }, mark) {
  return [...mainLine].some((id) => commits.get(id).life && commits.get(id).added.includes(mark));
}

/** What has landed comes in no second time. */
export function checkLanded(world, run, view, steps, base, actual) {
  const landings = plainLandings(world, base);
  for (const step of steps.filter(isIn)) {
    const version = versionIn(world, step);
    const later = view.commit(step.name);
    if (
      step.isPinned &&
      later &&
      landings.some(({ versions }) => versions[0] === later) &&
      world.commits.get(later).ancestors.has(version.id)
    ) {
      const back = [...version.own].filter(
        (mark) => actual.has(mark) && !base.marks.has(mark) && !isWord(mark),
      );
      const isOwn = !steps.some(
        (other) =>
          other !== step &&
          isIn(other) &&
          back.some((mark) => versionIn(world, other).marks.has(mark)),
      );
      world.expect(
        back.length === 0 || !isOwn,
        `1: the pin of '${step.name}' brings back what its landed version removed`,
      );
    }
    const twice = [...version.own].filter(
      (mark) => actual.has(`${mark}?twice`) && !base.marks.has(`${mark}?twice`),
    );
    if (twice.length > 0 && without(version.own, base.marks).length === 0) {
      const isAlone =
        steps.filter(
          (other) =>
            isIn(other) &&
            !other.hasLanded &&
            [...versionIn(world, other).own].some((mark) => mark.startsWith('news:')),
        ).length === 1;
      world.expect(
        !isAlone || step.hasLanded || textOf(run.warnings).includes(`'${step.name}'`),
        `1: '${step.name}' has landed, and its lines come in again in silence`,
      );
    }
  }
}

/** The versions of other topics that `carrier` brings, which the base lacks and no step asks for. */
export function strangersIn(world, steps, carrier, candidates, base) {
  const { ancestors, life } = versionIn(world, carrier);
  return candidates.filter(([name, id]) => {
    const version = world.commits.get(id);
    const asked = steps.filter((step) => isIn(step) && step.name === name);
    return (
      name !== carrier.name &&
      version?.life?.name === name &&
      version.life !== life &&
      ancestors.has(id) &&
      version.added.some((mark) => !base.times.has(mark) && !hasReached(mark, world)) &&
      !asked.some((step) => versionIn(world, step).ancestors.has(id))
    );
  });
}

/** Point 7, both ways: what comes in unasked is named, and what is named is really another topic's. */
export function checkUnasked(world, run, view, branch, steps, base) {
  const merges = steps.filter(isIn);
  const candidates = [
    ...merges.filter(({ isPinned }) => isPinned).map(({ name }) => [name, view.commit(name)]),
    ...run.lastTopics.filter(([name]) => view.commit(name)),
  ];
  const said = run.warnings.map(({ message }) => message.replaceAll('origin/', ''));
  for (const [name, id] of new Map(
    merges.flatMap((step) => strangersIn(world, steps, step, candidates, base)),
  )) {
    const step = steps.find((each) => each.kind === 'merge' && each.name === name);
    const how = !step
      ? 'has left the sheet'
      : step.fate
        ? 'failed'
        : step.isPinned
          ? 'is pinned'
          : 'was re-rolled';
    const carriers = merges.filter((each) => versionIn(world, each).ancestors.has(id));
    world.count(`commits of a topic that ${how}`);
    world.expect(
      said.some(
        (text) =>
          text.includes(`'${name}'`) && carriers.some((each) => text.includes(`'${each.name}'`)),
      ),
      `7: '${name}' ${how}, and another topic brings its commits in silence`,
    );
  }
  for (const text of said.filter((each) => each.includes(`'${branch}'`))) {
    const [, carrier, name] = /^'(\S+)' brings (?:in )?\d+ commits? of '(\S+)'/.exec(text) ?? [];
    const step = merges.find((each) => each.name === carrier);
    if (!step) continue;
    const brought = [...versionIn(world, step).ancestors].filter((id) => !world.mainLine.has(id));
    const isShared = [...world.commits.values()].some(
      ({ life, ancestors }) => life?.name === name && brought.some((id) => ancestors.has(id)),
    );
    world.expect(isShared, `7: '${carrier}' is said to bring commits of '${name}', and has none`);
  }
}

/** A fixup is there if both its topics are, and is not for another topic of the same name. */
export function checkFixupsOfLanded(world, run, recorded, steps, base, actual) {
  const landings = plainLandings(world, base);
  const hasLanded = (id) => landings.some(({ versions }) => versions.includes(id));
  const hasAll = (id) =>
    world.commits.get(id)?.own.size > 0 && without(world.commits.get(id).own, actual).length === 0;
  const stepOf = (id) =>
    steps.find((step) => isIn(step) && versionIn(world, step).life === world.commits.get(id).life);
  for (const { mark, partner, version, partnerVersion, isImplied } of recorded) {
    const pair = [version, partnerVersion];
    if (partner && pair.every(hasAll) && !actual.has(mark) && !world.reverted.has(mark)) {
      const isCopied = (id) => without(world.commits.get(id).own, base.marks).length === 0;
      const isNamed = /fixup/.test(textOf(run.warnings));
      if (pair.every(hasLanded) && isImplied && !pair.some(stepOf)) {
        world.expect(false, `3: both topics of '${mark}' have landed, and the build lacks it`);
      } else if (pair.every((id) => stepOf(id) ?? isCopied(id))) {
        world.expect(isNamed, `3: the build has both topics of '${mark}', and lacks it in silence`);
      }
    }
    if (!partner && hasLanded(version) && !stepOf(version) && !base.marks.has(mark)) {
      const isOfLine = steps.some(({ kind, marks }) => kind === 'pick' && marks.includes(mark));
      world.expect(
        !actual.has(mark) || isOfLine || world.glue.get(mark).isFromStop,
        `3: '${mark}' was made for another topic of that name`,
      );
    }
  }
}

/** A fixup that was dropped on `pu` is not put into `next` afterwards without a word. */
export async function checkDroppedFixups(clone, run, base, actual) {
  const { world } = clone;
  // A rewind keeps the fixups that `next` had.
  const tips = ['refs/heads/next', 'refs/remotes/origin/next'].map((ref) => run.topics.get(ref));
  const had = await Promise.all(
    (run.rewinds ? tips.filter(Boolean) : []).map((id) => clone.marks(id)),
  );
  for (const mark of without(actual, base.marks).filter(
    (each) =>
      run.dropped.has(each) && !hasReached(each, world) && !had.some((marks) => marks.has(each)),
  )) {
    world.expect(
      /fixup/.test(textOf(run.warnings)),
      `3: '${mark}' was dropped, and goes into 'next' in silence`,
    );
  }
}

/** Nothing puts the old history of a rewound `next` back on the remote. */
export async function checkStaysRewound(world) {
  const { remote, rewound } = world;
  if (rewound.size === 0 || world.checkedNext === remote.tip('next')) return;
  world.checkedNext = remote.tip('next');
  // Master may have taken a commit of the old history by a fast-forward.
  const line = (await remote.sh('git rev-list --first-parent next ^master')).split('\n');
  const hasOld = line.some((id) => rewound.has(id));
  const isBack = hasOld && !(await isMadeAgain(world));
  if (hasOld) rewound.clear();
  world.expect(!isBack, "3: the rewind of 'next' was undone");
}

/** A build on the rewound branch may come to the very commits that it had before. */
async function isMadeAgain({ remote, rewound, logAtRewind }) {
  const log = remote.refs.get('refs/reintegrate/builds/next');
  if (!log || log === logAtRewind) return false;
  const { tip, base } = JSON.parse(await remote.sh(`git show ${log}:build.json`));
  // A revert is no build, and may stand on top of one.
  const isIn = await remote.isAncestor(tip, remote.tip('next'));
  return isIn && !rewound.has(base?.commit ?? tip);
}
