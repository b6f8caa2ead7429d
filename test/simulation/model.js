// What each file of a build should hold, worked out with none of the product's code.
//
// A tree is a set of marks. `own/a1` or `hand-3` stands for a file of that name; `c0:a1` for a word
// on the one line of the file `c0`; and `manifest:a1,b2` for what the `exec` wrote. Every commit adds
// a file of its own, and some add a word too, which is how topics conflict. People resolve a
// conflict by keeping every word. So a build is the union of what its steps bring.

export const sharedFiles = ['c0', 'c1'];

export const isWord = (mark) => /^c\d:/.test(mark);
export const breaksTest = (mark) => /^own\/(bad|needy)/.test(mark);
export const without = (marks, others) => [...marks].filter((mark) => !others.has(mark));

/** Each entry with its note, as one string. */
export function entriesOf(text) {
  return text
    .split(/^(?=\S)/m)
    .map((entry) => entry.trimEnd())
    .filter((entry) => /^[^#\s]/.test(entry));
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
    const [kind, rev = ''] = entry.split(/\s+/);
    if (rev.startsWith('refs/') && view.change(view.commit(rev)).some(view.isLoose)) continue;
    const before = steps.length;
    if (kind === 'include') {
      for (const step of stepsOf(view, branch, rev)) addWithGlue(step.kind, step.name, step);
    } else if (kind === 'merge' && rev.endsWith('*')) {
      for (const each of view.branches
        .filter((known) => known.startsWith(rev.slice(0, -1)))
        .sort()) {
        addWithGlue(kind, each, { commit: view.commit(each) });
      }
    } else if (kind === 'series') {
      const commit = view.commit(rev.split(':')[0]);
      add(kind, rev, { commit });
      for (const patch of commit ? view.patches(commit) : []) {
        addWithGlue('patch', patch.name, patch);
      }
    } else if (kind === 'merge') add(kind, rev, { commit: view.commit(rev) });
    else if (kind === 'pick' || (kind === 'fixup' && !isOrphan)) {
      const commit = view.commit(rev);
      add(kind, rev, { commit, marks: commit ? view.change(commit) : [] });
    } else if (kind === 'exec') add(kind, entry.slice(5));
    else if (kind === 'commit' || kind === 'pause') add(kind, rev);
    if (kind !== 'fixup') isOrphan = steps.length === before && kind !== 'base';
  }
  return steps;
}

/**
 * Folds the steps over the base, which has `marks` and the ids of its `commits`. A step may have a
 * `fate`: `out`, or a commit that it is held at. A pause may have `added` marks, or be a `reset`.
 * Returns the marks, and those of the fixups that had no commit to go into.
 */
export function build(base, steps, commits) {
  let [marks, ancestors] = [new Set(base.marks), new Set(base.commits)];
  const unapplied = [];
  let group = 'first';
  const take = (added = []) => added.forEach((mark) => marks.add(mark));
  const fold = (added = []) => (group === 'empty' ? unapplied.push(...added) : take(added));
  for (const step of steps) {
    if (step.kind === 'fixup') {
      if (group !== 'out' && step.fate !== 'out') fold(step.marks);
      continue;
    }
    if (step.fate === 'out') {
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
      take([...topic.marks].filter((mark) => mark !== 'manifest:'));
      for (const id of topic.ancestors) ancestors.add(id);
    } else if (step.kind === 'exec') {
      const own = [...marks].filter((mark) => mark.startsWith('own/')).map((mark) => mark.slice(4));
      const manifest = `manifest:${own.sort().join()}`;
      if (marks.has(manifest)) group = 'empty';
      marks = new Set([...marks].filter((mark) => !mark.startsWith('manifest:'))).add(manifest);
    } else if (step.kind === 'pause' || step.kind === 'series') {
      if (step.reset) [marks, ancestors] = [new Set(base.marks), new Set(base.commits)];
      take(step.added);
      group = 'empty';
    } else take(step.marks);
    fold(step.glue);
  }
  return { marks, unapplied: without(unapplied, marks) };
}

/** The entries that a merge of two edits of a sheet must have, in any order. */
export function mergedEntries(base, ours, theirs) {
  const [was, mine, yours] = [base, ours, theirs].map((text) =>
    entriesOf(text).filter((entry) => !entry.startsWith('fixup')),
  );
  const stays = (entry) => !was.includes(entry) || (mine.includes(entry) && yours.includes(entry));
  return [...new Set([...mine, ...yours])].filter(stays).sort();
}
