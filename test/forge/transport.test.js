// A forge is reached as git would reach it: by its proxy, with its certificates, under its ssh alias.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, createServer as createSocketServer } from 'node:net';
import { join } from 'node:path';
import test from 'ava';
import { Forge, listen, token } from '../helpers/forge.js';

/** The forge once more, over TLS with a certificate that nobody trusts. */
async function secured(t, options) {
  const forge = await Forge.start(t, 'github');
  const { box } = forge;
  forge.push({ number: 1 });
  box.sheet('pu', 'base master', 'pr --label=ready');
  box.sh(`openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=forge \\
    -addext subjectAltName=IP:127.0.0.1,DNS:github.com,DNS:api.github.com -keyout ../key -out ../cert`);
  const [key, cert] = [box.read('../key'), box.read('../cert')];
  const server = createSecureServer({ key, cert, ca: cert, ...options }, (call, response) =>
    forge.serve(call, response),
  );
  const origin = (await listen(t, undefined, { server })).replace('http', 'https');
  box.git('config', 'integration.forgeUrl', `${origin}/api/v3`);
  return { forge, box, origin };
}

/** It leads every tunnel to this port on loopback, and notes what it was asked. */
async function proxyTo(t, origin) {
  const asked = [];
  const server = createServer((call, response) => {
    asked.push([call.url, call.headers]);
    response.writeHead(418).end();
  }).on('connect', (call, client) => {
    asked.push([call.url, call.headers]);
    const other = connect(new URL(origin).port, '127.0.0.1', () => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(other).pipe(client);
    });
    for (const socket of [client, other]) socket.on('error', () => undefined);
  });
  return { asked, proxy: await listen(t, undefined, { server }) };
}

test("git's settings for certificates hold, for the URL that they name", async (t) => {
  const { forge, box, origin } = await secured(t);
  const cert = join(box.home, 'cert');
  box.git('config', 'http.https://elsewhere.invalid.sslVerify', 'false');
  t.regex((await forge.expect(128, '--fetch pu')).stderr, /self.signed[^]*http\.sslCAInfo/);
  t.deepEqual(forge.calls, []);
  for (const env of [
    { GIT_SSL_CAINFO: cert },
    { NODE_EXTRA_CA_CERTS: cert },
    { GIT_SSL_NO_VERIFY: '1' },
  ]) {
    await forge.expect(0, '--fetch pu', { env });
  }
  box.git('config', `http.${origin}.sslCAInfo`, '~/cert');
  await forge.expect(0, '--fetch pu');
  const env = { GIT_SSL_CAINFO: '/absent' };
  t.regex(
    (await forge.expect(128, '--fetch pu', { env })).stderr,
    /certificate or key in '\/absent'/,
  );
});

test("a client's certificate is shown", async (t) => {
  const { forge, box } = await secured(t, { requestCert: true });
  box.git('config', 'http.sslCAInfo', '~/cert');
  await forge.expect(128, '--fetch pu');
  box.sh('git config http.sslCert ~/cert && git config http.sslKey ~/key');
  await forge.expect(0, '--fetch --rebuild pu');
  t.deepEqual(forge.builtIn(), [1]);
});

test("the proxy is git's, and sees no token", async (t) => {
  const { forge, box, origin } = await secured(t);
  const { asked, proxy } = await proxyTo(t, origin);
  box.git('config', 'http.sslCAInfo', '~/cert');
  const isUsed = async (env) => {
    asked.length = 0;
    await forge.expect(0, '--fetch pu', { env });
    t.false(JSON.stringify(asked).includes(token));
    return asked.length > 0;
  };
  t.true(await isUsed({ https_proxy: proxy.replace('//', '//name:secret@') }));
  t.is(asked[0][1]['proxy-authorization'], `Basic ${btoa('name:secret')}`);
  t.false(await isUsed({ http_proxy: proxy }));
  t.false(await isUsed({ HTTPS_PROXY: proxy, no_proxy: '.example.com, 127.0.0.0/8' }));
  box.git('config', 'http.proxy', proxy.replace('http://', ''));
  t.true(await isUsed({ no_proxy: 'example.com' }));
  box.git('config', 'remote.origin.proxy', '');
  t.false(await isUsed({ https_proxy: proxy }));

  box.git('config', 'remote.origin.proxy', proxy);
  forge.configure(box);
  await forge.expect(128, '--fetch pu');
  t.true(asked.at(-1)[0].startsWith(`${forge.url}/repos/team/app/pulls`));
});

test('a SOCKS proxy is used too', async (t) => {
  const { forge, box, origin } = await secured(t);
  let tunnels = 0;
  const server = createSocketServer(async (client) => {
    // The client greets, and then names a host. Each gets a yes.
    await once(client, 'data');
    client.write(Buffer.of(5, 0));
    await once(client, 'data');
    client.write(Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0));
    tunnels++;
    const other = connect(new URL(origin).port, '127.0.0.1');
    client.pipe(other).pipe(client);
    for (const socket of [client, other]) socket.on('error', () => undefined);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close());
  box.git('config', 'http.sslCAInfo', '~/cert');
  box.git('config', 'http.proxy', `socks5://127.0.0.1:${server.address().port}`);
  await forge.expect(0, '--fetch --rebuild pu');
  t.true(tunnels > 0);
  t.deepEqual(forge.builtIn(), [1]);
});

test("an ssh alias and ssh.github.com both lead to GitHub's API", async (t) => {
  const { forge, box, origin } = await secured(t);
  const { asked, proxy } = await proxyTo(t, origin);
  box.sh(
    `git config --remove-section integration && git config http.https://github.com.proxy ${proxy}`,
  );
  box.git('config', 'http.sslCAInfo', '~/cert');
  box.write({ '../ssh-config': 'Host gitlab.work\nHostName github.com\n' });
  // It answers -G as ssh does, and serves the local repository in place of any connection.
  box.script(
    '../tools/ssh',
    `case " $* " in *" -G "*) exec ssh -F ~/ssh-config "$@" ;; esac; exec git upload-pack ~/origin.git`,
  );
  box.git('config', 'core.sshCommand', `${box.home}/tools/ssh`);
  for (const url of ['git@gitlab.work:team/app.git', 'ssh://git@ssh.github.com:443/team/app']) {
    box.git('remote', 'set-url', 'origin', url);
    asked.length = 0;
    // Should the setting be passed over, this still keeps the call on loopback.
    await forge.expect(0, '--fetch --rebuild pu', { env: { https_proxy: origin } });
    t.is(asked[0][0], 'api.github.com:443');
    t.deepEqual(forge.builtIn(), [1]);
  }
});

test('a forge is reached on a port that browsers bar', async (t) => {
  const forge = await Forge.start(t, 'github');
  forge.push({ number: 1 });
  forge.box.sheet('pu', 'base master', 'pr --label=ready');
  const serve = (call, response) => forge.serve(call, response);
  const origin = await listen(t, serve, { port: 10080 }).catch(() =>
    listen(t, serve, { port: 6566 }),
  );
  forge.box.git('config', 'integration.forgeUrl', `${origin}/api/v3`);
  await forge.expect(0, '--fetch --rebuild pu');
  t.deepEqual(forge.builtIn(), [1]);
});
