// Commits that a line names by their ids alone. They come from the source of the base.
import type { Context } from '../context.ts';
import { remoteLacks } from '../git/fetch.ts';
import { presentCommits } from '../git/rev-parse.ts';
import { advice, fatal } from '../problem.ts';
import { patchHint } from '../replay/fixups/keeping-hint.ts';
import { shortId } from '../wording.ts';
import type { Locked } from './lock.ts';
import { fetchCommits } from './locked.ts';
import type { Recipe } from './recipe.ts';

/** One that only this folder has is refused, since nobody else could build its lock. */
export async function getNamedCommits(
  context: Context,
  { source, ids }: Recipe,
  locked: Locked | undefined,
): Promise<void> {
  const { repo, settings } = context;
  if (source === undefined || settings.workspace?.folder === '.') return;
  for (const id of await presentCommits(repo, ids)) {
    if (locked?.inputs.some(({ commit }) => commit === id)) continue;
    if (!settings.fetch) {
      throw fatal(
        `it is not known whether the source has commit ${shortId(id)}`,
        advice`run: ${{ fetch: true, rebuild: true }}`,
      );
    }
    if (await remoteLacks(context, source, id)) {
      throw fatal(
        `only this folder has commit ${shortId(id)}, and not the source of the base`,
        patchHint(id),
      );
    }
  }
  if (settings.fetch) await fetchCommits(context, source, ids, [], []);
}
