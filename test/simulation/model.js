// What each file of a build should hold, worked out with none of the product's code.
//
// A tree is a set of marks. `own/a1` or `hand-3` stands for a file of that name; `c0:a1` for a word
// on the one line of the file `c0`; `news:e1` for a line of the changelog; and `manifest:a1,b2` for
// what the `exec` wrote. Every commit adds a file of its own, and some add a word or a line too,
// which is how topics conflict. People resolve a conflict by keeping what either side has changed.
//
// A commit also knows how many `times` each mark has come or gone in its past, whether it has that
// past by ancestry or by a squash. An odd number means that the mark is there. So a perfect merge
// takes the higher of each two numbers.
export const sharedFiles = ['c0', 'c1'];

export const isWord = (mark) => /^(c\d|news):/.test(mark);
export const isManifest = (mark) => mark.startsWith('manifest:');
export const breaksTest = (mark) => /^own\/(bad|needy)/.test(mark);
export const without = (marks, others) => [...marks].filter((mark) => !others.has(mark));
export const present = (times) => new Set([...times.keys()].filter((mark) => times.get(mark) % 2));

export function unite(times, other) {
  for (const [mark, time] of other) times.set(mark, Math.max(time, times.get(mark) ?? 0));
  return times;
}

/** Makes these marks be there, or not. */
export function turn(times, marks, isThere) {
  for (const mark of marks) {
    const time = times.get(mark) ?? 0;
    if (Boolean(time % 2) !== isThere) times.set(mark, time + 1);
  }
}

/** Each entry with its note, as one string. */
export function entriesOf(text) {
  return text
    .split(/^(?=\S)/m)
    .map((entry) => entry.trimEnd())
    .filter((entry) => /^[^#\s]/.test(entry));
}

/** The topic of a `merge` or `pr` entry, parked or not. */
export function topicIn(entry) {
  const [, kind, rev] = /^(?:\. )?(merge|pr) (\S+)/.exec(entry) ?? [];
  return kind === 'pr' ? `pr/${rev}` : rev;
}

/**
 * The steps of a sheet. `view` is what one clone sees: `sheet(name)`, `branches`, `commit(name)`,
 * `patches(commit)`, `change(commit)` and `glue(branch)`, the recorded fixups. Those that
 * are loose are no steps here; checks.js has rules for them.
 */
export function stepsOf(view, branch, name = branch) {
  const steps = [];
  const add = (kind, rev, rest) => steps.push({ kind, name: rev, ...rest });
  const addWithGlue = (kind, rev, rest) => {
    add(kind, rev, rest);
    steps.at(-1).glue = view
      .glue(branch)
      .filter(({ step, isLoose }) => step === `${kind} ${rev}` && !isLoose)
      .map(({ mark }) => mark);
  };
  let isOrphan = false;
  for (const entry of entriesOf(view.sheet(name))) {
    const [kind, rev = '', ...words] = entry.split(/\s+/);
    if (kind === '.' || kind === 'resolve') continue;
    if (rev.startsWith('refs/') && view.change(view.commit(rev)).some(view.isLoose)) continue;
    const before = steps.length;
    if (kind === 'include') {
      for (const step of stepsOf(view, branch, rev)) addWithGlue(step.kind, step.name, step);
    } else if (kind === 'merge' && rev.endsWith('*')) {
      for (const each of view.branches
        .filter((known) => known.startsWith(rev.slice(0, -1)))
        .filter((known) => !words.includes(`--except=${known}`))
        .sort()) {
        addWithGlue(kind, each, { commit: view.commit(each) });
      }
    } else if (kind === 'series') {
      const commit = view.commit(rev.split(':')[0]);
      add(kind, rev, { commit });
      for (const patch of commit ? view.patches(commit) : []) {
        addWithGlue('patch', patch.name, patch);
      }
    } else if (kind === 'merge' || kind === 'pr') {
      const [topic, pin] = [topicIn(entry), /--at=(\w+)/.exec(entry)?.[1]];
      addWithGlue('merge', topic, { commit: pin ?? view.commit(topic), isPinned: Boolean(pin) });
      steps.at(-1).glue = steps.at(-1).glue.filter((mark) => view.needsNoLine(branch, mark));
    } else if (kind === 'pick' || (kind === 'fixup' && !isOrphan)) {
      const commit = view.commit(rev);
      add(kind, rev, { commit, marks: commit ? view.change(commit) : [] });
    } else if (kind === 'exec') add(kind, entry.slice(5));
    else if (kind === 'commit' || kind === 'pause') add(kind, rev);
    if (kind !== 'fixup') isOrphan = steps.length === before && kind !== 'base';
  }
  return steps;
}

/**
 * Folds the steps over the base, which has `times` and `ancestors`. A step may have a `fate`: `out`,
 * or a commit that it is held at. A pause may have `added` marks, or be a `reset`. Returns the
 * marks, and those of the fixups that had no commit to go into.
 */
export function build(base, steps, { commits, reverted }) {
  let [times, ancestors, manifest] = [new Map(base.times), new Set(base.ancestors), undefined];
  const unapplied = [];
  let group = 'first';
  const take = (added = []) => turn(times, added, true);
  const fold = (added = []) => (group === 'empty' ? unapplied.push(...added) : take(added));
  for (const step of steps) {
    if (step.kind === 'fixup') {
      if (group !== 'out' && step.fate !== 'out') fold(step.marks);
      continue;
    }
    if (step.fate === 'out') {
      // It was merged, and another step has brought its revert.
      if (step.isUndone) unite(times, commits.get(step.commit).times);
      group = 'out';
      continue;
    }
    group = 'made';
    if (step.kind === 'merge') {
      const topic = commits.get(step.fate ?? step.commit);
      if (step.hasLanded) {
        group = 'empty';
        fold(step.glue);
        continue;
      }
      if (ancestors.has(topic.id)) group = 'empty';
      unite(times, topic.times);
      // A topic is in whole or not at all, whatever was reverted before.
      take([...topic.own].filter((mark) => reverted.has(mark)));
      for (const id of topic.ancestors) ancestors.add(id);
    } else if (step.kind === 'exec') {
      const own = [...present(times)].filter((mark) => mark.startsWith('own/'));
      const listing = `manifest:${own.map((mark) => mark.slice(4)).sort()}`;
      if (listing === (manifest ?? [...base.marks].find(isManifest))) group = 'empty';
      manifest = listing;
    } else if (step.kind === 'pause' || step.kind === 'series') {
      if (step.reset) {
        [times, ancestors, manifest] = [new Map(base.times), new Set(base.ancestors), undefined];
      }
      take(step.added);
      group = 'empty';
    } else if (step.marks && without(step.marks, present(times)).length === 0) group = 'empty';
    else take(step.marks);
    fold(step.glue);
  }
  const marks = present(times);
  return { marks, manifest, unapplied: without(unapplied, marks) };
}

/** The entries that a merge of two edits of a sheet must have, in any order. */
export function mergedEntries(base, ours, theirs) {
  const [was, mine, yours] = [base, ours, theirs].map(plainEntries);
  const stays = (entry) => !was.includes(entry) || (mine.includes(entry) && yours.includes(entry));
  return [...new Set([...mine, ...yours])].filter(stays).sort();
}

/** Without fixups, which go with their topics, and without the topics that a pattern leaves out. */
export function plainEntries(text) {
  return entriesOf(text)
    .filter((entry) => !/^(\. )?(fixup|pick refs)/.test(entry))
    .map((entry) => entry.replaceAll(/ --except=\S+/g, ''));
}
