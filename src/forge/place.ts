import { remoteNames, urlOf, withoutLogin } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { hostOfAlias } from '../git/ssh.ts';
import { projectOf } from '../model/source.ts';
import { type Fatal, fatal } from '../problem.ts';

// Which forge a source is on.
export const forgeKinds = ['github', 'gitlab', 'gitea'] as const;
export type ForgeKind = (typeof forgeKinds)[number];

export interface ForgePlace {
  kind: ForgeKind;
  /** The root of its API, with no slash at the end. */
  url: string;
  /** The host of its pages and repositories. */
  webHost: string;
  project: string;
  /** It is the forge of the configuration or the remote, and so gets the token. */
  isOurs: boolean;
  /** The URL and the remote whose `http.*` settings hold for it. */
  gitUrl: string;
  remote?: string;
}

const apiPaths = { github: '/api/v3', gitlab: '/api/v4', gitea: '/api/v1' };
const publicForges: Record<string, ForgeKind> = {
  'github.com': 'github',
  'gitlab.com': 'gitlab',
  'codeberg.org': 'gitea',
  'gitea.com': 'gitea',
};
/** Where they take ssh on the port of https. */
const sshHosts: Record<string, string> = {
  'ssh.github.com': 'github.com',
  'altssh.gitlab.com': 'gitlab.com',
};

/** `source` is empty for `remote` itself. Undefined if no forge is known there. */
export async function locateForge(
  repo: Repository,
  remote: string,
  source: string,
): Promise<ForgePlace | undefined> {
  const remoteUrl = remoteNames(repo).includes(remote) ? await urlOf(repo, remote) : '';
  const own = await ownForge(repo, remote, remoteUrl);
  if (source === '' || source === remote) return own;

  const url = await urlOf(repo, source);
  if (url === remoteUrl) return own;
  const [host, project] = [await siteHostOf(repo, url), projectOf(url)];
  if (own && host && (host === own.webHost || hostOf(url) === hostOf(remoteUrl))) {
    return { ...own, project };
  }
  const kind = Object.hasOwn(publicForges, host) ? publicForges[host] : undefined;
  return (
    kind && {
      kind,
      url: apiOf(kind, `https://${host}`),
      webHost: host,
      project,
      isOurs: false,
      gitUrl: `https://${host}/${project}.git`,
      remote: source,
    }
  );
}

export async function requireForge(repo: Repository, remote: string): Promise<ForgePlace> {
  const place = await locateForge(repo, remote, '');
  if (!place) throw noForge('');
  return place;
}

export function noForge(source: string): Fatal {
  return fatal(
    `no forge is known for ${source ? `'${withoutLogin(source)}'` : 'the remote'}`,
    `name it with 'git config integration.forge ${forgeKinds.join('|')}', and if need be integration.forgeUrl and integration.forgeProject`,
  );
}

/** Empty for a local path. */
export function hostOf(url: string): string {
  const [, host = ''] =
    /^[a-z][\w+.-]*:\/\/(?:[^/]*@)?([^/:]*)/i.exec(url) ??
    /^(?:[^/:]*@)?([^/:]{2,}):/.exec(url) ??
    [];
  return host.toLowerCase();
}

/** An ssh alias stands for its real host if that is a public forge, or if the alias is no host's name. */
async function siteHostOf(repo: Repository, url: string): Promise<string> {
  const canonical = (name: string): string =>
    (Object.hasOwn(sshHosts, name) && sshHosts[name]) || name;
  const host = canonical(hostOf(url));
  if (/^(https?|git):/i.test(url) || Object.hasOwn(publicForges, host)) return host;
  const real = canonical((await hostOfAlias(repo, host)) ?? host);
  return Object.hasOwn(publicForges, real) || !host.includes('.') ? real : host;
}

async function ownForge(
  repo: Repository,
  remote: string,
  remoteUrl: string,
): Promise<ForgePlace | undefined> {
  const { config } = repo;
  const [named, api, project = projectOf(remoteUrl)] = ['', 'url', 'project'].map((key) =>
    config.get(`integration.forge${key}`),
  );
  if (api !== undefined && !(/^https?:\/\/[^@?#]+$/i.test(api) && URL.canParse(api))) {
    throw fatal(
      "bad value for 'integration.forgeUrl'",
      'give the root of the API, with no login, such as https://api.github.com',
    );
  }
  const webHost = api
    ? hostOf(api).replace(/^api\.(?=github\.com$|.*\.ghe\.com$)/, '')
    : await siteHostOf(repo, remoteUrl);
  const kind = forgeKinds.find(
    (each) => each === (named?.replace('forgejo', 'gitea') ?? guessKind(webHost, api)),
  );
  if (named !== undefined && !kind) {
    throw fatal(
      `bad value '${named}' for 'integration.forge'`,
      `it is one of: ${forgeKinds.join(', ')}`,
    );
  }
  if (!kind || !webHost || !project.includes('/')) return undefined;
  const site = /^https?:\/\/[^/]*/i.exec(withoutLogin(remoteUrl))?.[0] ?? `https://${webHost}`;
  const url = api?.replace(/\/+$/, '') ?? apiOf(kind, site);
  const isRemoteThere = /^https?:/i.test(remoteUrl) && hostOf(remoteUrl) === webHost;
  const gitUrl = isRemoteThere
    ? withoutLogin(remoteUrl)
    : url.replace('//api.github.com', '//github.com');
  return { kind, url, webHost, project, isOurs: true, gitUrl, remote };
}

function guessKind(host: string, api = ''): ForgeKind | undefined {
  if (Object.hasOwn(publicForges, host)) return publicForges[host];
  const byPath = forgeKinds.find((kind) => api.replace(/\/+$/, '').endsWith(apiPaths[kind]));
  return (
    byPath ??
    (host.startsWith('gitlab.') ? 'gitlab' : /^(gitea|forgejo)\./.test(host) ? 'gitea' : undefined)
  );
}

function apiOf(kind: ForgeKind, site: string): string {
  return hostOf(site) === 'github.com' ? 'https://api.github.com' : site + apiPaths[kind];
}
