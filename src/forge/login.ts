// Which token a forge gets. Only the user's own configuration decides where one goes.
import { storedLogin } from '../git/credential.ts';
import type { Repository } from '../git/repository.ts';
import { fatal } from '../problem.ts';
import type { ForgePlace } from './place.ts';

export interface Login {
  /** The variable that it came from, unless it is of git's credentials. */
  variable?: string;
  /** What signs a call in. */
  headers: Record<string, string>;
  /** What no message may show. */
  secrets: string[];
}

export async function findLogin(
  { git }: Repository,
  place: ForgePlace,
): Promise<Login | undefined> {
  const { kind, url, isOurs } = place;
  if (!isOurs) return undefined;
  const { env } = git.place;
  const variable = tokenVariables(place).find((name) => env[name]?.trim());
  const stored = variable
    ? undefined
    : await storedLogin(git, url.replace('//api.github.com', '//github.com'));
  if (stored && kind === 'gitea') {
    // It may be the account's password. Gitea takes both that and a token in this form.
    const pair = Buffer.from(`${stored.user}:${stored.password}`).toString('base64');
    return { headers: { authorization: `Basic ${pair}` }, secrets: [stored.password, pair] };
  }
  const token = (variable ? env[variable] : stored?.password)?.trim();
  if (!token) return undefined;
  // Node would put such a value in its error.
  if (!/^[!-~]+$/.test(token)) {
    if (!variable) return undefined;
    throw fatal(`the token in ${variable} has characters that no token has`, 'set it again');
  }
  const header = { GITLAB_TOKEN: 'private-token', CI_JOB_TOKEN: 'job-token' }[variable ?? ''];
  return {
    variable,
    headers: header
      ? { [header]: token }
      : { authorization: `${kind === 'gitea' ? 'token' : 'Bearer'} ${token}` },
    secrets: [token],
  };
}

export function tokenHint(place: ForgePlace, login: Login | undefined): string {
  if (!place.isOurs) return 'note that only the configured forge gets a token';
  if (login?.variable === 'CI_JOB_TOKEN') {
    return 'set GITLAB_TOKEN: CI_JOB_TOKEN can read no approvals, and write nothing';
  }
  return login?.variable
    ? `check the token in ${login.variable}`
    : `check the token: it comes from ${tokenVariables(place).join(' or ')}, or else from 'git credential fill'`;
}

/** Those who use both github.com and an Enterprise Server keep a token for each, as for GitHub's own command. */
function tokenVariables({ kind, webHost }: ForgePlace): string[] {
  const enterprise = /^github\.com$|\.ghe\.com$/.test(webHost)
    ? []
    : ['GH_ENTERPRISE_TOKEN', 'GITHUB_ENTERPRISE_TOKEN'];
  return {
    github: [...enterprise, 'GH_TOKEN', 'GITHUB_TOKEN'],
    gitlab: ['GITLAB_TOKEN', 'CI_JOB_TOKEN'],
    gitea: ['GITEA_TOKEN'],
  }[kind];
}
