// One exchange with a server, by the proxy and the certificates that git would use. Node's own
// `fetch` takes neither, and refuses ports on which forges run.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import type { Agent, IncomingMessage } from 'node:http';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import type { HttpConfig } from '../git/http-config.ts';
import { withoutLogin } from '../git/remote.ts';
import { errorCode, fatal } from '../problem.ts';
import type { Environment } from '../system/place.ts';

export type Call = Readonly<{ method: string; headers: Headers; body: string | undefined }>;
export type Reply = Readonly<{ status: number; headers: Headers; text: string }>;
export type Transport = (url: URL, call: Call, signal: AbortSignal) => Promise<Reply>;

/** Where systems keep the authorities that git trusts. Node has a list of its own. */
const systemBundles = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

/** For calls to the origin of `target`. */
export async function openTransport(
  target: URL,
  config: HttpConfig,
  env: Environment,
): Promise<Transport> {
  const isSecure = target.protocol === 'https:';
  const { request, Agent } = isSecure ? await import('node:https') : await import('node:http');
  const { gunzipSync } = await import('node:zlib');
  const secure = isSecure ? await tlsOptions(target, config, env) : {};
  const agent = (await proxyAgent(isSecure, config, env)) ?? new Agent(keepingAlive);
  return async (url, { method, headers, body }, signal) => {
    const sent = { ...usualHeaders, ...Object.fromEntries(headers) };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(url, { ...secure, agent, method, headers: sent, signal }, resolve)
        .on('error', reject)
        .end(body);
    });
    const bytes = Buffer.concat(await response.toArray());
    const isPacked = response.headers['content-encoding'] === 'gzip' && bytes.length > 0;
    return {
      status: response.statusCode ?? 0,
      headers: new Headers(
        Object.entries(response.headers).map(([name, value]) => [name, String(value)]),
      ),
      text: (isPacked ? gunzipSync(bytes) : bytes).toString(),
    };
  };
}

const usualHeaders = { 'user-agent': 'git-reintegrate', 'accept-encoding': 'gzip' };
const keepingAlive = { keepAlive: true, timeout: 4000 };

async function proxyAgent(
  isSecure: boolean,
  { proxy, proxyCaFile }: HttpConfig,
  env: Environment,
): Promise<Agent | undefined> {
  if (!proxy) return undefined;
  if (!/^(https?|socks(4a?|5h?)?):/i.test(proxy) || !URL.canParse(proxy)) {
    throw fatal(
      `cannot use the proxy '${withoutLogin(proxy)}'`,
      'give http.proxy or https_proxy as http://, https:// or socks5://<host>:<port>',
    );
  }
  const url = new URL(proxy);
  // curl's port for a proxy. A URL does not show a port of 80 that was given.
  if (url.protocol !== 'https:' && !/:\d+\/?$/.test(proxy)) url.port = '1080';
  if (url.protocol.startsWith('socks')) {
    return new (await import('socks-proxy-agent')).SocksProxyAgent(url, { keepAlive: true });
  }
  const ca =
    url.protocol === 'https:' ? await authorities({ caFile: proxyCaFile }, env) : undefined;
  return isSecure
    ? new (await import('https-proxy-agent')).HttpsProxyAgent(url, { keepAlive: true, ca })
    : new (await import('http-proxy-agent')).HttpProxyAgent(url, { ca });
}

async function tlsOptions(
  { hostname }: URL,
  config: HttpConfig,
  env: Environment,
): Promise<ConnectionOptions> {
  const tls = await import('node:tls');
  const ca = await authorities(config, env);
  const [cert, key] = [config.cert, config.cert && (config.key ?? config.cert)].map(
    (path) => path && reading(path, () => readFileSync(path, 'utf8')),
  );
  return {
    secureContext: reading(config.cert ?? '', () => tls.createSecureContext({ ca, cert, key })),
    rejectUnauthorized: config.verifies,
    // Inside a proxy's tunnel, Node would take the proxy's name for a server that has only an address.
    checkServerIdentity: (_, shown) =>
      tls.checkServerIdentity(hostname.replace(/^\[|]$/g, ''), shown),
  };
}

async function authorities(
  { caFile, caFolder }: Pick<HttpConfig, 'caFile' | 'caFolder'>,
  env: Environment,
): Promise<string[]> {
  const inFolder = caFolder
    ? reading(caFolder, () =>
        readdirSync(caFolder)
          .map((name) => join(caFolder, name))
          .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile()),
      )
    : [];
  const isThere = (path: string | undefined): path is string => existsSync(path ?? '');
  const files = [
    caFile ?? [env.SSL_CERT_FILE, ...systemBundles].find(isThere) ?? [],
    [env.NODE_EXTRA_CA_CERTS].filter(isThere),
    inFolder,
  ].flat();
  return [
    ...(caFile ? [] : (await import('node:tls')).rootCertificates),
    ...files.map((path) => reading(path, () => readFileSync(path, 'utf8'))),
  ];
}

function reading<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw fatal(
      `cannot use the certificate or key in '${path}' (${errorCode(error) ?? 'unreadable'})`,
      "check git's http.ssl* settings and GIT_SSL_* variables; each names a PEM file with no passphrase",
    );
  }
}
