import type { Context } from '../context.ts';
import { readHttpConfig } from '../git/http-config.ts';
import { fatal } from '../problem.ts';
import { conditionally, type KeptReplies } from './conditional.ts';
import type { Forge } from './forge.ts';
import { openGitea } from './gitea.ts';
import { openGitHub } from './github.ts';
import { openGitLab } from './gitlab.ts';
import { ForgeHttp } from './http.ts';
import { findLogin } from './login.ts';
import type { ForgePlace } from './place.ts';
import { openTransport } from './transport.ts';

// Each forge's client is loaded only here, so that no other command pays for it.
export async function openForge(
  context: Context,
  place: ForgePlace,
  replies: KeptReplies,
): Promise<Forge> {
  if (!/^[\w.~+-]+(\/[\w.~+-]+)+$/.test(place.project) || /(^|\/)\.\.?(\/|$)/.test(place.project)) {
    throw fatal(
      `'${place.project}' cannot be the name of a project`,
      'write it as owner/name; see integration.forgeProject',
    );
  }
  const { repo } = context;
  const root = new URL(place.url);
  const config = await readHttpConfig(repo, place, root);
  const transport = conditionally(await openTransport(root, config, repo.git.place.env), replies);
  const http = new ForgeHttp(context, place, await findLogin(repo, place), transport);
  return { github: openGitHub, gitlab: openGitLab, gitea: openGitea }[place.kind](http, place);
}
