import type { Context } from '../context.ts';
import { fatal } from '../problem.ts';
import type { Forge } from './forge.ts';
import { openGitea } from './gitea.ts';
import { openGitHub } from './github.ts';
import { openGitLab } from './gitlab.ts';
import { ForgeHttp } from './http.ts';
import { findToken, type ForgePlace } from './place.ts';

// Each forge's client is loaded only here, so that no other command pays for it.
export async function openForge(context: Context, place: ForgePlace): Promise<Forge> {
  if (!/^[\w.~+-]+(\/[\w.~+-]+)+$/.test(place.project) || /(^|\/)\.\.?(\/|$)/.test(place.project)) {
    throw fatal(
      `'${place.project}' cannot be the name of a project`,
      'write it as owner/name; see integration.forgeProject',
    );
  }
  const http = new ForgeHttp(context, place, await findToken(context.repo, place));
  return { github: openGitHub, gitlab: openGitLab, gitea: openGitea }[place.kind](http, place);
}
