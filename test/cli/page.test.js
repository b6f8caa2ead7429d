// --format=html and Mermaid, as a browser shows them.
import { join } from 'node:path';
import test from 'ava';
import { launchBrowser, showPage } from '../helpers/browser.js';
import { project, Sandbox } from '../helpers/sandbox.js';

const odd = 'x<img/src=x/onerror=alert(1)>"&amp;';
let browser;
test.before(async () => (browser = await launchBrowser()));
test.after.always(() => browser?.close());

const show = (box, code, args, options) =>
  showPage(browser, box.expect(code, ...args, '--format=html').stdout, {
    javaScriptEnabled: false,
    ...options,
  });
const textsOf = (page, selector) => page.locator(selector).allTextContents();

test.serial('the page gives the verdict, the conflicts and who broke which build', async (t) => {
  const box = Sandbox.create(t);
  box.topic('a', { file: 'from a\n' });
  box.topic('b');
  box.sheet('pu', 'base master', 'merge a', 'merge b');
  const { page: fit } = await show(box, 0, ['--rebuild', 'pu']);
  t.is(await fit.title(), 'pu is fit to release');

  box.topic('b', { file: 'from b\n' });
  const { page } = await show(box, 2, ['--rebuild', '--on-failure=hold', 'pu']);
  t.regex(
    await page.innerText('header'),
    /pu is not fit to release[^]*the last build lacks 1 step/,
  );
  t.deepEqual(await textsOf(page, 'tbody tr'), [
    'the base, master·+',
    'bH+it conflicts with a',
    'a·+',
  ]);
  t.deepEqual(await textsOf(page, 'path.open'), ['a and b: open']);
  t.false(await page.getByText('b: change file').isVisible());
  await page.getByText('2 commits', { exact: true }).click();
  t.true(await page.getByText('b: change file').isVisible());

  const { page: stopped } = await show(box, 1, ['--rebuild', 'pu']);
  t.regex(
    await stopped.innerText('header'),
    /the rebuild did not finish.*merge b: it conflicts with a/,
  );
});

test.serial(
  'names and notes stay text, only http links are links, and nothing is fetched',
  async (t) => {
    const box = Sandbox.create(t);
    box.topic(odd, { file: 'odd\n' });
    box.topic('b', { file: 'from b\n' });
    const note = '</p><script>1</script> javascript:alert(1) https://example.com/a?b="c"';
    box.sheet('pu', 'base master', 'merge b', `merge '${odd}'`, `  ${note}`);
    const { page, requests } = await show(box, 2, ['--rebuild', '--on-failure=skip', 'pu'], {
      javaScriptEnabled: true,
    });
    t.is(await page.locator('script, img').count(), 0);
    t.deepEqual(await textsOf(page, '.note'), [note]);
    t.deepEqual(await page.locator('a').evaluateAll((links) => links.map(({ href }) => href)), [
      'https://example.com/a?b=',
    ]);
    t.true((await textsOf(page, '.arcs b')).includes(odd));
    t.deepEqual(requests, []);
  },
);

test.serial('400 topics fit a phone, in light and dark, and a family gets its graph', async (t) => {
  const box = Sandbox.create(t);
  const topics = Array.from(
    { length: 400 },
    (_, index) =>
      `commit refs/heads/team/${'long-'.repeat(12)}${index}\ncommitter A <a@example.com> now\ndata 4\nwork\nfrom master\nM 100644 inline ${index % 390}\ndata <<E\n${index}\nE\n`,
  );
  box.sh('git fast-import --quiet --date-format=now', { input: topics.join('') });
  box.sheet('next', 'base master', 'merge team/*');
  box.sheet('pu', 'base next');
  const { stdout } = box.expect(2, '--rebuild', '--all', '--on-failure=skip', '--format=html');
  const backgrounds = [];
  for (const colorScheme of ['light', 'dark']) {
    const { page } = await showPage(browser, stdout, {
      colorScheme,
      viewport: { width: 360, height: 740 },
    });
    t.is(await page.locator('.topics > li').count(), 400);
    t.regex(
      (await textsOf(page, '.arcs li')).slice(0, 3).join('|'),
      /^master\|next ✕ not fit from master\|pu .* from next$/,
    );
    t.true((await page.evaluate('document.body.scrollHeight')) < 8 * 740);
    await page.locator('details').evaluateAll((all) => all.forEach((each) => (each.open = true)));
    t.is(await page.evaluate('document.documentElement.scrollWidth'), 360);
    backgrounds.push(await page.evaluate('getComputedStyle(document.body).backgroundColor'));
  }
  t.not(...backgrounds);
});

test.serial('Mermaid draws the conflicts and the family, with each name as it is', async (t) => {
  const box = Sandbox.create(t);
  box.topic(odd, { file: 'odd\n' });
  box.topic('end', { file: 'end\n' });
  box.sheet('pu', 'base master', `merge '${odd}'`, 'merge end');
  const { page } = await showPage(browser, '<!doctype html><div id="drawn"></div>');
  await page.addScriptTag({
    path: join(project, 'node_modules/@mermaid-js/tiny/dist/mermaid.tiny.js'),
  });
  for (const [action, nodes] of [
    ['--conflicts', []],
    ['--graph', ['pu (stale)']],
  ]) {
    const source = box.expect(0, action, '--format=mermaid', 'pu').stdout;
    await page.evaluate(
      `mermaid.render('d${action}', ${JSON.stringify(source)}).then(({ svg }) => { drawn.innerHTML = svg; })`,
    );
    t.deepEqual((await textsOf(page, '.node')).sort(), ['master', odd, 'end', ...nodes].sort());
  }
});
