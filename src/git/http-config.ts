// How git reaches a URL over HTTP: through which proxy, and with which certificates.
import { BlockList, isIP } from 'node:net';
import { resolve } from 'node:path';
import { splitNul } from '../bytes.ts';
import type { Environment } from '../system/place.ts';
import type { Repository } from './repository.ts';

export interface HttpConfig {
  /** A URL, with its scheme. */
  proxy?: string;
  verifies: boolean;
  /** The paths of the files. */
  caFile?: string;
  caFolder?: string;
  cert?: string;
  key?: string;
  proxyCaFile?: string;
}

/** The settings that git has for `gitUrl`, and for `remote` if that is its URL, when `target` is called. */
export async function readHttpConfig(
  { git, config }: Repository,
  { gitUrl, remote }: { gitUrl: string; remote?: string },
  target: URL,
): Promise<HttpConfig> {
  const { env, cwd } = git.place;
  const listed =
    config.matching(/^http\./).length > 0
      ? await git.text(['config', '-z', '--get-urlmatch', 'http', gitUrl], { expect: [1] })
      : '';
  const values = new Map(
    splitNul(listed).map((item) => {
      const [key = '', ...value] = item.split('\n');
      return [key, value.length > 0 ? value.join('\n') : 'true'];
    }),
  );
  const path = (variable: string, key: string): string | undefined => {
    const value = env[variable] ?? values.get(`http.${key}`)?.replace(/^~(?=\/)/, env.HOME ?? '~');
    return value ? resolve(cwd, value) : undefined;
  };
  const proxy =
    (remote === undefined ? undefined : config.get(`remote.${remote}.proxy`)) ??
    values.get('http.proxy') ??
    (target.protocol === 'https:' ? (env.https_proxy ?? env.HTTPS_PROXY) : env.http_proxy) ??
    env.all_proxy ??
    env.ALL_PROXY;
  return {
    proxy: proxy && !isExempt(env, target) ? proxy.replace(/^(?!.*:\/\/)/, 'http://') : undefined,
    verifies:
      env.GIT_SSL_NO_VERIFY === undefined &&
      !/^(false|no|off|0|)$/i.test(values.get('http.sslverify') ?? 'true'),
    caFile: path('GIT_SSL_CAINFO', 'sslcainfo'),
    caFolder: path('GIT_SSL_CAPATH', 'sslcapath'),
    cert: path('GIT_SSL_CERT', 'sslcert'),
    key: path('GIT_SSL_KEY', 'sslkey'),
    proxyCaFile: path('GIT_PROXY_SSL_CAINFO', 'proxysslcainfo'),
  };
}

/** `no_proxy`, as curl reads it: a name covers the hosts under it, and an address may be a range. */
function isExempt(env: Environment, { hostname }: URL): boolean {
  const host = hostname.replace(/^\[|]$|\.$/g, '');
  const family = isIP(host) === 6 ? 'ipv6' : 'ipv4';
  return (env.no_proxy ?? env.NO_PROXY ?? '').split(/[\s,]+/).some((entry) => {
    const [name = '', bits] = entry
      .toLowerCase()
      .replace(/^\.|\.$/g, '')
      .split('/');
    if (name === '*' || (name === host && !bits)) return true;
    if (!isIP(host)) return host.endsWith(`.${name}`);
    if (isIP(name) !== isIP(host) || !/^\d+$/.test(bits ?? '')) return false;
    const range = new BlockList();
    range.addSubnet(name, Math.min(Number(bits), family === 'ipv6' ? 128 : 32), family);
    return range.check(host, family);
  });
}
