import { storedPassword } from '../git/credential.ts';
import { remoteNames, urlOf, withoutLogin } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { projectOf } from '../model/source.ts';
import { type Fatal, fatal } from '../problem.ts';

// Which forge a source is on, and which token it gets. Only the user's own configuration decides
// where a token goes.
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
  /** The user has named it, so it is needed. */
  isConfigured: boolean;
}

const apiPaths = { github: '/api/v3', gitlab: '/api/v4', gitea: '/api/v1' };
const publicForges: Record<string, ForgeKind> = {
  'github.com': 'github',
  'gitlab.com': 'gitlab',
  'codeberg.org': 'gitea',
  'gitea.com': 'gitea',
};
const tokenVariables = {
  github: ['GH_TOKEN', 'GITHUB_TOKEN'],
  gitlab: ['GITLAB_TOKEN', 'CI_JOB_TOKEN'],
  gitea: ['GITEA_TOKEN'],
};

/** `source` is empty for `remote` itself. Undefined if no forge is known there. */
export async function locateForge(
  repo: Repository,
  remote: string,
  source: string,
): Promise<ForgePlace | undefined> {
  const remoteUrl = remoteNames(repo).includes(remote) ? await urlOf(repo, remote) : '';
  const own = ownForge(repo, remoteUrl);
  if (source === '' || source === remote) return own;

  const url = await urlOf(repo, source);
  const [host, project] = [hostOf(url), projectOf(url)];
  if (own && host && [own.webHost, hostOf(remoteUrl)].includes(host)) return { ...own, project };
  const kind = Object.hasOwn(publicForges, host) ? publicForges[host] : undefined;
  return (
    kind && {
      kind,
      url: apiOf(kind, `https://${host}`),
      webHost: host,
      project,
      isOurs: false,
      isConfigured: false,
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

/** The header that signs a call in, and the token in it. */
export async function findToken(
  { git }: Repository,
  { kind, url, isOurs }: ForgePlace,
): Promise<{ token: string; headers: Record<string, string> } | undefined> {
  if (!isOurs) return undefined;
  const { env } = git.place;
  const variable = tokenVariables[kind].find((name) => env[name]?.trim());
  const token = (
    variable
      ? env[variable]
      : await storedPassword(git, url.replace('//api.github.com', '//github.com'))
  )?.trim();
  if (!token) return undefined;
  // Node would put such a value in its error.
  if (!/^[!-~]+$/.test(token)) {
    throw fatal(
      `the token in ${variable ?? "git's credentials"} has characters that no token has`,
      'set it again',
    );
  }
  const header = { GITLAB_TOKEN: 'private-token', CI_JOB_TOKEN: 'job-token' }[variable ?? ''];
  return {
    token,
    headers: header
      ? { [header]: token }
      : { authorization: `${kind === 'gitea' ? 'token' : 'Bearer'} ${token}` },
  };
}

export function tokenHint(kind: ForgeKind): string {
  return `it comes from ${tokenVariables[kind].join(' or ')}, or else from 'git credential fill'`;
}

function ownForge({ config }: Repository, remoteUrl: string): ForgePlace | undefined {
  const [named, api, project = projectOf(remoteUrl)] = ['', 'url', 'project'].map((key) =>
    config.get(`integration.forge${key}`),
  );
  if (api !== undefined && !(/^https?:\/\/[^@?#]+$/i.test(api) && URL.canParse(api))) {
    throw fatal(
      "bad value for 'integration.forgeUrl'",
      'give the root of the API, with no login, such as https://api.github.com',
    );
  }
  const webHost = api ? hostOf(api).replace(/^api\.(?=github\.com$)/, '') : hostOf(remoteUrl);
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
  return {
    kind,
    url: api?.replace(/\/+$/, '') ?? apiOf(kind, site),
    webHost,
    project,
    isOurs: true,
    isConfigured: (named ?? api) !== undefined,
  };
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
