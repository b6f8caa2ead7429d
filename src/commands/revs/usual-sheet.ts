// integration.sheet: the sheet of a command that names none.
import type { Context } from '../../context.ts';
import { isListed, requireBranchName } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import { type Command, onlyReads, topicChangesOf } from '../../model/command.ts';
import { endsInName, isNamed } from '../../model/topic.ts';
import { readHome } from '../../replay/landing/default-branch.ts';
import { hasSheet } from '../../store/sheets.ts';
import { knownTopics } from './whole-names.ts';

/** Undefined if it is not set, or if `current`, the branch that is checked out, may be meant. */
export async function usualSheet(
  context: Context,
  command: Command,
  current: string | null,
): Promise<string | undefined> {
  const { repo, settings } = context;
  const value = repo.config.get('integration.sheet');
  if (!value || (current !== null && (await hasSheet(repo, current)))) return undefined;
  const usual = requireBranchName(value);
  if (current === null || onlyReads(command)) return usual;
  // A published branch may have a sheet that was not fetched, unless it is known to be something else.
  if (!(await isListed(repo, trackingRef(settings.remote, current)))) return usual;
  if ((await readHome(context)).is(current)) return usual;
  const { present, past } = await knownTopics(context, [usual]);
  const isTopic = [...present, ...past, ...topicChangesOf(command).map(({ rev }) => rev)].some(
    (name) => isNamed(current, name, `${settings.remote}/`) || endsInName(current, name),
  );
  return isTopic ? usual : undefined;
}
