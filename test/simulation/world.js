// Real repositories: two maintainers and a nightly clone with a prefix, around one bare remote.
import assert from 'node:assert/strict';
import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isManifest, present, sharedFiles, turn, unite, without } from './model.js';
import { quote, Shell } from './shell.js';

export const testCommand = 'sh check';

// A 'needy' commit passes only beside what a 'bad' one left behind, so never in a clean checkout.
const fixedFiles = {
  '.gitignore': '*.o',
  check: 'if ls own/bad* >&2; then : >lib.o; exit 1; fi; ! ls own/needy* >&2 || test -e lib.o',
};

const settings = {
  alice: { 'rerere.enabled': true },
  bob: { 'integration.autocontinue': true },
  night: {
    'integration.prefix': 'origin/',
    'integration.autocontinue': true,
    'integration.onFailure': 'hold',
    'integration.test': testCommand,
    'fetch.prune': true,
  },
};

export class World {
  /** The commits that people made, by id; see `Place.commit`. */
  commits = new Map();
  /** The `times`, `marks` and `ancestors` of other commits, once they were asked for. */
  pasts = new Map();
  /** The first-parent line of `master`, and how each topic came into it; see authors.js. */
  mainLine = new Set();
  landings = [];
  /** The topics that commands have chosen last. */
  lately = [];
  /** The marks that a maintainer has ever reverted, and those that their authors took back. */
  reverted = new Set();
  withdrawn = new Set();
  /** The commits that the published `next` had until it was rewound. */
  rewound = new Set();
  /** The patches in each commit of the branch that holds a series. */
  patches = new Map();
  /**
   * For each recorded fixup, by its mark: the `step` that it belongs to. One that has a partner, or
   * goes with a resolution, `isLoose`: it is not tied to one place in one sheet.
   */
  glue = new Map();
  /** The models of answers.js and requests.js, once their branches are there. */
  memory;
  inbox;
  /** For each file that was committed by hand, by its mark: the branch and the commit. */
  handMade = new Map();
  /** For each tip that a build gave: the commit that its base and each topic went in with. */
  builds = new Map();
  /** For each such tip: its `base`, and the `clone` and `serial` of the command that first gave it. */
  origins = new Map();
  /** For each branch: what was pushed, oldest first, and what that replaced. */
  pushes = { pu: [], top: [], next: [] };
  everPublished = new Set();
  log = [];
  serial = 0;
  trees = new Map();
  texts = new Map();

  /** `count` is told of each thing worth counting that happens. */
  static async create(open, count) {
    const world = new World(count);
    await world.setUp(open);
    return world;
  }

  constructor(count) {
    this.count = count;
    this.home = realpathSync(mkdtempSync(join(tmpdir(), 'reintegrate-simulation-')));
    this.env = {
      PATH: process.env.PATH,
      HOME: this.home,
      GIT_CONFIG_NOSYSTEM: '1',
      LC_ALL: 'C',
      TZ: 'UTC',
    };
    this.shell = new Shell(this.env);
    this.remote = new Place(this, 'origin.git');
    this.clones = Object.keys(settings).map((name) => new Clone(this, name));
    this.tick();
  }

  async setUp(open) {
    const config =
      '[init]\ntemplateDir=\ndefaultBranch=master\ndefaultRefFormat=files\n[gc]\nauto=0\n[receive]\nautogc=false\n[maintenance]\nauto=false\n[integration]\nallowExec=true\n';
    writeFileSync(join(this.home, '.gitconfig'), config);
    await this.shell.run(this.home, 'git init -q --bare origin.git');
    const first = ['own/root', 'news:root', ...sharedFiles.map((file) => `${file}:root`)];
    const extraFiles = { ...fixedFiles, manifest: '' };
    this.maint = this.root = await this.remote.commit('master', [], first, { extraFiles });
    this.mainLine.add(this.root);
    const starts = { a: ['c0:a0'], b: ['news:b0'], 'p/x': ['c1:x0'], 'pr/9': ['news:r0'] };
    for (const name of ['a', 'b', 'z', 'p/x', 'p/y', 'i', 'pr/9', 'k', 'f']) {
      const marks = [`own/${name.at(-1)}0`, ...(starts[name] ?? [])];
      await this.remote.commit(name, [this.root], marks, { life: { name, versions: [] } });
    }
    this.remote.look();
    await this.remote.commit('c', [this.remote.tip('i')], ['own/c0'], {
      life: { name: 'c', versions: [] },
    });
    await this.remote.commitSeries([{ name: 'one.patch', marks: ['own/q0'] }]);
    for (const clone of this.clones) {
      const pairs = Object.entries({
        'user.name': clone.name,
        'user.email': `${clone.name}@example.com`,
        ...settings[clone.name],
      });
      const options = pairs.map((pair) => `-c ${quote(pair.join('='))}`).join(' ');
      await this.shell.run(this.home, `git clone -q ${options} origin.git ${clone.name}`);
      await clone.sh(
        `git switch -q --detach${clone.prefix ? '' : "; git fetch -q origin 'refs/heads/*:refs/heads/*'"}`,
      );
      clone.repo = await open(clone.folder, { env: this.env });
    }
    const [alice, ...others] = this.clones;
    await others[0].sh(
      "mkdir .git/hooks; cd .git/hooks; printf '#!/bin/sh\\necho >>$1; echo Seen-by: bob >>$1' >commit-msg; chmod +x *",
    );
    await alice.sh('for name in pu top next; do git branch $name master; done');
    const sheets = {
      extra: 'merge i',
      rules: 'resolve news union',
      pu: 'base master\ninclude rules\nmerge a\nmerge b\npick k\nmerge p/*\ninclude extra\nmerge c\npr 9',
      top: 'base pu\ninclude rules\nmerge z',
      next: 'include rules\nmerge master\nmerge b\nmerge i\nmerge c',
    };
    for (const [name, text] of Object.entries(sheets)) await alice.repo.write(name, text);
    await alice.repo.rebuild(undefined, { all: true, fetch: true, push: true });
    for (const clone of others) await clone.repo.fetch();
    for (const place of [this.remote, ...this.clones]) place.look();
    const built = ['a', 'b', 'p/x', 'p/y', 'i', 'c', 'pr/9', 'master'];
    this.builds.set(alice.tip('pu'), new Map(built.map((name) => [name, this.remote.tip(name)])));
    this.origins.set(alice.tip('pu'), { base: this.root, serial: this.serial });
    for (const name of Object.keys(this.pushes)) this.everPublished.add(this.remote.tip(name));
  }

  /** A check after which the sequence can go on, if somebody is listening for faults. */
  expect(isRight, message) {
    if (!isRight) (this.onFault ?? assert.fail)(message);
  }

  /** Git's clock moves a minute with each command, so the same seed gives the same commits. */
  tick() {
    this.date = `${1_700_000_000 + 60 * ++this.serial} +0000`;
    Object.assign(this.env, { GIT_AUTHOR_DATE: this.date, GIT_COMMITTER_DATE: this.date });
  }

  async close() {
    await Promise.all(this.clones.map(({ repo }) => repo?.close()));
    this.shell.close();
    rmSync(this.home, { recursive: true, force: true });
  }
}

export const isRequest = (name) => name.startsWith('pr/');
const refOf = (name) =>
  isRequest(name) ? `refs/pull/${name.slice(3)}/head` : `refs/heads/${name}`;

/** A repository, read and written with plain git. */
class Place {
  refs = new Map();
  /** Every commit that a local branch has been seen at. */
  hasHad = new Set();

  constructor(world, name) {
    this.world = world;
    this.name = name;
    this.folder = join(world.home, name);
  }

  attempt(script) {
    const { shell, date } = this.world;
    return shell.attempt(
      this.folder,
      `export GIT_AUTHOR_DATE='${date}' GIT_COMMITTER_DATE='${date}'\n${script}`,
    );
  }

  async sh(script) {
    const { code, text } = await this.attempt(script);
    if (code !== 0) throw new Error(`${this.name}: ${script}\nexit ${code}: ${text}`);
    return text;
  }

  /** Reads the refs anew, and returns them as text. It is done so often that it starts no git. */
  look() {
    const gitDir = this.name.endsWith('.git') ? this.folder : join(this.folder, '.git');
    const read = (path) =>
      existsSync(join(gitDir, path)) ? readFileSync(join(gitDir, path), 'utf8') : '';
    const packed = [...read('packed-refs').matchAll(/^(\w+) (\S+)$/gm)].map(([, id, ref]) => [
      ref,
      id,
    ]);
    const loose = readdirSync(join(gitDir, 'refs'), { recursive: true })
      .map((path) => `refs/${path}`)
      .filter((ref) => statSync(join(gitDir, ref)).isFile() && !ref.endsWith('/HEAD'))
      .map((ref) => [ref, read(ref).trim()]);
    this.refs = new Map([...new Map([...packed, ...loose])].sort());
    for (const [ref, id] of this.refs) if (ref.startsWith('refs/heads/')) this.hasHad.add(id);
    return [...this.refs].join('\n');
  }

  tip(name) {
    return this.refs.get(refOf(name));
  }

  async isAncestor(one, other) {
    return (
      one === other ||
      (await this.attempt(`git merge-base --is-ancestor ${one} ${other}`)).code === 0
    );
  }

  /** What a commit's files hold, as git reads them. */
  async marks(commit) {
    const { trees } = this.world;
    if (!trees.has(commit)) {
      const rows = (await this.sh(`git grep -e '' ${commit}`))
        .split('\n')
        .map((row) => row.split(':').slice(1));
      const marks = rows.flatMap(([path, line]) => {
        if (path in fixedFiles || path === 'manifest') return [];
        if (path === 'news') return `news:${line.replace(/ reworded$/, '')}`;
        return sharedFiles.includes(path)
          ? line.split(' ').map((word) => `${path}:${word}`)
          : line === path
            ? path
            : `${path}?${line}`;
      });
      const listed = rows
        .filter(([path, line]) => path === 'manifest' && line !== '')
        .map(([, line]) => line);
      const twice = marks.filter((mark, at) => marks.indexOf(mark) < at);
      trees.set(
        commit,
        new Set([...marks, ...twice.map((mark) => `${mark}?twice`), `manifest:${listed.join()}`]),
      );
    }
    return trees.get(commit);
  }

  /** The `times`, `marks` and `ancestors` of any commit. */
  async past(commit) {
    const { commits, pasts } = this.world;
    if (!commits.has(commit) && !pasts.has(commit)) {
      const ancestors = new Set((await this.sh(`git rev-list ${commit}`)).split('\n'));
      const [marks, times] = [await this.marks(commit), new Map()];
      for (const id of ancestors) unite(times, (commits.get(id) ?? pasts.get(id))?.times ?? []);
      const counted = [...marks].filter((mark) => !isManifest(mark) && !mark.endsWith('?twice'));
      turn(times, counted, true);
      turn(times, without(times.keys(), marks), false);
      pasts.set(commit, { times, marks, ancestors });
    }
    return commits.get(commit) ?? pasts.get(commit);
  }

  async sheetAt(commit) {
    const { texts } = this.world;
    if (!texts.has(commit)) {
      texts.set(commit, `${await this.sh(`git cat-file blob ${commit}:instructions`)}\n`);
    }
    return texts.get(commit);
  }

  /**
   * Puts a commit on the branch that has what its parents have, and `added`. It may also have the past
   * of a commit that it `squashes`, lack what it `removes`, and be a version of a topic, which has
   * one `life` from the first use of its name to the deletion of its branch. A topic's `own` marks
   * are those that it has added to `master`.
   */
  async commit(branch, parents, added, how = {}) {
    const { squashes, removes = [], life, extraFiles = {}, rewords, tree, message } = how;
    const { commits, mainLine, date } = this.world;
    const known = parents.map((id) => commits.get(id));
    const times = new Map();
    for (const each of [...known, ...(squashes ? [await this.past(squashes)] : [])]) {
      unite(times, each.times);
    }
    turn(times, added, true);
    turn(times, removes, false);
    const [marks, before] = [present(times), known[0]?.marks ?? new Set()];
    const [come, gone] = [
      without(marks, before),
      without(present(known[0]?.times ?? new Map()), marks),
    ];
    const inFile = (path) => [...marks].flatMap((mark) => mark.split(`${path}:`)[1] ?? []);
    const older = (known[0]?.news ?? []).filter((line) => marks.has(`news:${line.split(' ')[0]}`));
    const news = [...older, ...inFile('news').filter((line) => come.includes(`news:${line}`))];
    if (rewords && news.length > 1) news.push(`${news.pop().split(' ')[0]} reworded`);
    const files = { ...extraFiles, ...(rewords && { news: news.join('\n') }) };
    for (const [path, word] of [...come, ...gone].map((mark) => mark.split(':'))) {
      if (!word) files[path] = marks.has(path) ? path : undefined;
      else files[path] = path === 'news' ? news.join('\n') : inFile(path).sort().join(' ');
    }

    const data = (text) => `data ${text.length + 1}\n${text}\n`;
    const change = ([path, text]) =>
      text === undefined ? `D ${path}\n` : `M 100644 inline ${path}\n${data(text)}`;
    const stream = [
      `reset ${refOf(branch)}\ncommit ${refOf(branch)}\nmark :1\ncommitter Author <author@example.com> ${date}\n`,
      data(message ?? `${branch}: ${added[0] ?? 'land'}`),
      ...parents.map((id, index) => `${index ? 'merge' : 'from'} ${id}\n`),
      ...(tree ? [`M 040000 ${tree} ""\n`] : Object.entries(files).map(change)),
      '\nget-mark :1\n',
    ];
    const id = await this.sh(
      `printf %s ${quote(stream.join(''))} | git fast-import --quiet --force`,
    );
    const below = known.flatMap((parent) => (mainLine.has(parent.id) ? [] : [...parent.own]));
    commits.set(id, {
      id,
      parents,
      ancestors: new Set([id, ...known.flatMap((parent) => [...parent.ancestors])]),
      times,
      marks: tree ? await this.marks(id) : marks,
      news: tree ? (await this.sh(`git show ${id}:news`)).split('\n') : news,
      own: new Set(life ? [...below, ...added].filter((mark) => marks.has(mark)) : []),
      added: come,
      removed: gone,
      branch,
      life,
    });
    life?.versions.push(id);
    return id;
  }

  /** The branch `q` holds a quilt series, whose patches are made against the first commit. */
  async commitSeries(patches) {
    const diff = (mark) => {
      const [path, word] = mark.split(':');
      return word
        ? `--- a/${path}\n+++ b/${path}\n@@ -1 +1 @@\n-root\n+${['root', word].sort().join(' ')}`
        : `--- /dev/null\n+++ b/${path}\n@@ -0,0 +1 @@\n+${path}`;
    };
    const extraFiles = Object.fromEntries([
      ['patches/series', patches.map(({ name }) => name).join('\n')],
      ...patches.map(({ name, marks }) => [`patches/${name}`, marks.map(diff).join('\n')]),
    ]);
    this.world.patches.set(await this.commit('q', [this.world.root], [], { extraFiles }), patches);
  }
}

class Clone extends Place {
  /** While it is stopped: what the run started from, and what was done at its stops. */
  run;
  /** The commits that were made by hand here. None may ever be lost. */
  precious = [];
  /** The marks of the fixups that were dropped here. */
  dropped = new Set();
  /** The undos that were made here and not pushed, each as the short ids from and to. */
  undos = [];
  /** The last call of the product here, and what came of it. */
  latest;
  /** The last status of each branch, with the refs that it was read from. */
  statuses = new Map();

  constructor(world, name) {
    super(world, name);
    this.config = settings[name];
    this.prefix = this.config['integration.prefix'] ?? '';
  }

  tracking(name) {
    return this.refs.get(`refs/remotes/origin/${name}`);
  }

  /** What the model needs. `topics` are the refs as they were when the run started. */
  async view(topics = this.refs) {
    const { world } = this;
    const folder = this.prefix ? 'refs/remotes/origin/' : 'refs/heads/';
    const [sheets, changes] = [new Map(), new Map()];
    const glue = [];
    for (const [ref, id] of this.refs) {
      if (ref.startsWith('refs/int/')) sheets.set(ref.slice(9), await this.sheetAt(id));
      const branch = /^refs\/reintegrate\/fixups\/([^/]+)/.exec(ref)?.[1];
      if (!branch) continue;
      changes.set(id, without(await this.marks(id), await this.marks(`${id}^`)));
      const message = world.texts.get(id) ?? (await this.sh(`git cat-file commit ${id}`));
      world.texts.set(id, message);
      const [partner, version, partnerVersion, isImplied] = [
        'With',
        'For-Commit',
        'With-Commit',
        'Implied',
      ].map((key) => new RegExp(`^Fixup-${key}: (.*)`, 'm').exec(message)?.[1]);
      const facts = { branch, ref, partner, version, partnerVersion, isImplied };
      glue.push(...changes.get(id).map((mark) => ({ ...facts, mark, ...world.glue.get(mark) })));
    }
    return {
      sheet: (name) => sheets.get(name),
      branches: [...topics.keys()]
        .filter((ref) => ref.startsWith(folder))
        .map((ref) => ref.slice(folder.length)),
      commit: (name) =>
        name.startsWith('refs/') ? this.refs.get(name) : topics.get(folder + name),
      needsNoLine: (branch, mark) =>
        glue.some(
          (each) =>
            each.branch === branch &&
            each.mark === mark &&
            each.isImplied &&
            !sheets.get(branch).split(/\s/).includes(each.ref),
        ),
      change: (id) => changes.get(id) ?? world.commits.get(id).added,
      patches: (id) => world.patches.get(id),
      isLoose: (mark) => Boolean(world.glue.get(mark)?.isLoose),
      glue: (branch) => glue.filter((each) => each.branch === branch),
    };
  }
}
