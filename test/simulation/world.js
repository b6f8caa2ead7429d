// Real repositories: two maintainers and a nightly clone with a prefix, around one bare remote.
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
import { sharedFiles, without } from './model.js';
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
  /** The commits that people made, by id: their marks and ancestors. */
  commits = new Map();
  /** The patches in each commit of the branch that holds a series. */
  patches = new Map();
  /**
   * For each recorded fixup, by its mark: the `step` that it belongs to. One that has a partner, or
   * goes with a resolution, `isLoose`: it is not tied to one place in one sheet.
   */
  glue = new Map();
  /** The models of answers.js, life-cycle.js and requests.js, once their branches are there. */
  memory;
  kitchen;
  inbox;
  /** For each file that was committed by hand, by its mark: the branch and the commit. */
  handMade = new Map();
  /** For each tip that a build gave: the commit that its base and each topic went in with. */
  builds = new Map();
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
      '[init]\ntemplateDir=\ndefaultBranch=master\ndefaultRefFormat=files\n[gc]\nauto=0\n[receive]\nautogc=false\n[maintenance]\nauto=false\n[core]\nfsync=none\n[integration]\nallowExec=true\n';
    writeFileSync(join(this.home, '.gitconfig'), config);
    await this.shell.run(this.home, 'git init -q --bare origin.git');
    const first = ['own/root', 'manifest:', ...sharedFiles.map((file) => `${file}:root`)];
    this.root = await this.remote.commit('master', [], first);
    const starts = { a: ['c0:a0'], b: [], z: [], 'p/x': ['c1:x0'], i: [], k: [], f: [] };
    for (const [name, words] of Object.entries(starts)) {
      await this.remote.commit(name, [this.root], [`own/${name.at(-1)}0`, ...words]);
    }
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
    await alice.sh('for name in pu top next; do git branch $name master; done');
    const sheets = {
      extra: 'merge i',
      pu: 'base master\nmerge a\npick k\nmerge p/*\ninclude extra',
      top: 'base pu\nmerge z',
      next: 'merge b',
    };
    for (const [name, text] of Object.entries(sheets)) await alice.repo.write(name, text);
    await alice.repo.rebuild(undefined, { all: true, push: true });
    for (const clone of others) await clone.repo.fetch();
    for (const place of [this.remote, ...this.clones]) place.look();
    for (const name of Object.keys(this.pushes)) this.everPublished.add(this.remote.tip(name));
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
    return this.refs.get(`refs/heads/${name}`);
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
        return sharedFiles.includes(path)
          ? line.split(' ').map((word) => `${path}:${word}`)
          : line === 'x'
            ? path
            : `${path}?${line}`;
      });
      const listed = rows
        .filter(([path, line]) => path === 'manifest' && line !== '')
        .map(([, line]) => line);
      trees.set(commit, new Set([...marks, `manifest:${listed.join()}`]));
    }
    return trees.get(commit);
  }

  async sheetAt(commit) {
    const { texts } = this.world;
    if (!texts.has(commit)) {
      texts.set(commit, `${await this.sh(`git cat-file blob ${commit}:instructions`)}\n`);
    }
    return texts.get(commit);
  }

  /** Puts a commit on the branch that has what its parents have, and `added`. */
  async commit(branch, parents, added, { squashes, extraFiles = {} } = {}) {
    const { commits, date } = this.world;
    const known = parents.map((id) => commits.get(id));
    const marks = new Set([
      ...known.flatMap((parent) => [...parent.marks]),
      ...(squashes ? commits.get(squashes).marks : []),
      ...added,
    ]);
    const files = { ...fixedFiles, manifest: '', ...extraFiles };
    for (const mark of [...marks].sort()) {
      const [path, word] = mark.split(':');
      if (path !== 'manifest') files[path] = word ? `${files[path] ?? ''} ${word}`.trim() : 'x';
    }
    const data = (text) => `data ${text.length + 1}\n${text}\n`;
    const stream = [
      `reset refs/heads/${branch}\ncommit refs/heads/${branch}\nmark :1\ncommitter Author <author@example.com> ${date}\n`,
      data(`${branch}: ${added[0] ?? 'land'}`),
      ...parents.map((id, index) => `${index ? 'merge' : 'from'} ${id}\n`),
      'deleteall\n',
      ...Object.entries(files).map(([path, text]) => `M 100644 inline ${path}\n${data(text)}`),
      '\nget-mark :1\n',
    ];
    const id = await this.sh(
      `printf %s ${quote(stream.join(''))} | git fast-import --quiet --force`,
    );
    const ancestors = new Set([id, ...known.flatMap((parent) => [...parent.ancestors])]);
    commits.set(id, { id, parents, marks, ancestors, added });
    return id;
  }

  /** The branch `q` holds a quilt series, whose patches are made against the first commit. */
  async commitSeries(patches) {
    const diff = (mark) => {
      const [path, word] = mark.split(':');
      return word
        ? `--- a/${path}\n+++ b/${path}\n@@ -1 +1 @@\n-root\n+${['root', word].sort().join(' ')}`
        : `--- /dev/null\n+++ b/${path}\n@@ -0,0 +1 @@\n+x`;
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
      const partner = /^Fixup-With: (.*)/m.exec(message)?.[1];
      glue.push(
        ...changes.get(id).map((mark) => ({ branch, ref, mark, partner, ...world.glue.get(mark) })),
      );
    }
    return {
      sheet: (name) => sheets.get(name),
      branches: [...topics.keys()]
        .filter((ref) => ref.startsWith(folder))
        .map((ref) => ref.slice(folder.length)),
      commit: (name) =>
        name.startsWith('refs/') ? this.refs.get(name) : topics.get(folder + name),
      change: (id) => changes.get(id) ?? world.commits.get(id).added,
      patches: (id) => world.patches.get(id),
      isLoose: (mark) => Boolean(world.glue.get(mark)?.isLoose),
      glue: (branch) => glue.filter((each) => each.branch === branch),
    };
  }
}
