// Types what a newcomer would: the tutorial as it is printed, and the README's commands to join.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { blocksOf } from './helpers/guides.js';
import { project, Sandbox } from './helpers/sandbox.js';

const timeless = (text) =>
  text
    .replace(/\b[0-9a-f]{10}\b/g, '<id>')
    .replace(/\S*\/nightly\/\.git\/\S*\.log/g, '<log>')
    .trim();

test('each command of the tutorial prints what the tutorial shows', (t) => {
  const box = Sandbox.create(t).at('tmp');
  const session = blocksOf('tutorial.md', 'console').join('');
  const commands = [...session.matchAll(/^\$ (.*)$/gm)].map((match) => match[1]);
  const script = commands.map(
    (command) => `cat <<'END'\n$ ${command}\nEND\n${command}\necho $? >>"$HOME/codes"`,
  );
  t.is(timeless(box.sh(['set +e; exec 2>&1', ...script].join('\n'))), timeless(session));
  t.deepEqual(box.read('../codes').match(/^[^0].*/gm), ['1', '2']);
});

test("the README's three commands publish a newcomer's topic that conflicts", (t) => {
  const team = Sandbox.create(t);
  team.topic('theirs', { file: 'theirs\n' });
  team.topic('my-topic', { file: 'mine\n' });
  team.sh(`git clone -q --bare . ../origin.git && git remote add origin ../origin.git
    git fetch -q && git reintegrate --create pu --add theirs --rebuild --push
    git clone -q ../origin.git ../new`);
  const [setUp, add, goOn] = blocksOf('../README.md', 'sh')[2].split('\n');
  team.at('new').sh(`${setUp}\n! ${add}\necho both >file && git add file\n${goOn}`);
  t.is(team.at('origin.git').git('show', 'pu:file'), 'both');
  team.expect(0, '--fetch', '--rebuild', '--autocontinue', '--fresh', 'pu');
  t.is(team.read('file'), 'both\n');
});

test('every link of the manual leads to a page and a heading, and the index has every page', (t) => {
  const read = (path) => readFileSync(join(project, path), 'utf8').replace(/^```[^]*?^```/gm, '');
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const pages = readdirSync(join(project, 'docs')).filter((name) => name.endsWith('.md'));
  const known = ['README.md', ...pages.map((name) => `docs/${name}`)];
  const places = known.flatMap((path) => [path, ...anchorsOf(path).map((it) => `${path}#${it}`)]);
  const links = known.flatMap((from) =>
    [...read(from).matchAll(/\]\(((?:[\w./-]+\.md)?)(#[^)]*)?\)/g)].map(([, to, anchor = '']) => ({
      from,
      to: (to ? join(from, '..', to) : from) + anchor,
    })),
  );
  t.deepEqual(
    links.filter(({ to }) => !places.includes(to)),
    [],
  );
  const listed = links.filter(({ from }) => from === 'docs/README.md').map(({ to }) => to);
  t.deepEqual(
    known.filter((path) => !path.endsWith('README.md') && !listed.includes(path)),
    [],
  );
});
