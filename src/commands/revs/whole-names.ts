// A topic can be named by an ending, such as `pr/2569`. The whole name is put into the command once,
// so no action has to know of that.
import { type Context, silenced } from '../../context.ts';
import { listRefs } from '../../git/refs.ts';
import { type Command, topicChangesOf } from '../../model/command.ts';
import { allFlags } from '../../model/flags.ts';
import { isPattern } from '../../model/pattern.ts';
import { isTopicStep } from '../../model/step.ts';
import { endsInName, isNamed, shortRef, withoutPrefix } from '../../model/topic.ts';
import { Fatal, unlessBadInput } from '../../problem.ts';
import { parkedTopic } from '../../replay/instructions/parked.ts';
import { isTopicLine, mergeOptionsIn } from '../../replay/instructions/topic-line.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { peekAtSheet } from '../../replay/plan/read-sheet.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { summarizeLog } from '../../store/log-summary.ts';
import { revToStore } from './rev-to-store.ts';

const topicFlags = allFlags.filter(({ value }) => value === 'topic' || value === 'rev');

/** `sheets` gives the names of those that the command is about. */
export async function withWholeNames(
  context: Context,
  command: Command,
  sheets: () => Promise<string[]>,
): Promise<Command> {
  // The sheet as it is stored says nothing of the text that replaces it.
  const isReplaced = [command.create, command.generate, command.file, command.import].some(Boolean);
  let known: Promise<KnownTopics> | undefined;
  const whole = async (flag: string, typed: string): Promise<string> => {
    if (isPattern(typed) || (await isRev(context, typed))) return typed;
    known ??= knownTopics(context, isReplaced ? [] : ((await unlessBadInput(sheets)) ?? []));
    return complete(context, typed, await known, flag === 'add');
  };
  const changed: Record<string, unknown> = {};
  for (const { name } of topicFlags) {
    const typed = command[name] as string | string[] | undefined;
    const names: string[] = [];
    for (const each of [typed ?? []].flat()) names.push(await whole(name, each));
    if (typed !== undefined) changed[name] = typeof typed === 'string' ? names[0] : names;
  }
  const topics = [];
  for (const { action, rev } of topicChangesOf(command)) {
    topics.push({ action, rev: await whole(action, rev) });
  }
  return { ...command, ...changed, topics };
}

interface KnownTopics {
  /** Those that the sheets bring, and those that they have set aside. */
  readonly present: readonly string[];
  /** Those that any build has had. */
  readonly past: readonly string[];
}

export async function knownTopics(
  context: Context,
  sheets: readonly string[],
): Promise<KnownTopics> {
  const quiet = silenced(context);
  const [present, past] = [new Set<string>(), new Set<string>()];
  for (const name of sheets) {
    const sheet = await peekAtSheet(quiet, name);
    const { all = [] } = (sheet && (await unlessBadInput(() => outlineSheet(quiet, sheet)))) ?? {};
    for (const { topic } of all.filter(isTopicStep)) present.add(topic.id);
    const { versions = [] } = (await unlessBadInput(() => summarizeLog(context.repo, name))) ?? {};
    for (const { topic } of versions) past.add(topic);
  }
  const reached = new Set(sheets);
  for (const name of reached) {
    for (const entry of (await peekAtSheet(quiet, name))?.entries ?? []) {
      if (entry.keyword === 'include') reached.add(firstArgument(entry));
      const aside = isTopicLine(entry)
        ? mergeOptionsIn(entry).except
        : [parkedTopic(entry) ?? []].flat();
      for (const topic of aside) if (!isPattern(topic)) present.add(topic);
    }
  }
  return { present: [...present], past: [...past] };
}

/** A name that means something as it is never stands for a longer one. */
async function isRev(context: Context, typed: string): Promise<boolean> {
  const plain = { ...context, settings: { ...context.settings, prefix: '' } };
  return ((await revToStore(context, typed)) ?? (await revToStore(plain, typed))) !== undefined;
}

/** A name that fits nothing is left for the action to refuse. */
async function complete(
  context: Context,
  typed: string,
  { present, past }: KnownTopics,
  isAdded: boolean,
): Promise<string> {
  const { prefix } = context.settings;
  if ([...present, ...past].some((topic) => isNamed(topic, typed, prefix))) return typed;
  // That is the whole name of a request of the remote.
  if (isAdded && /^pr\/\d+$/.test(typed)) return typed;
  const branches = isAdded ? await branchNames(context) : [];
  const fitting = (names: readonly string[]): string[] =>
    [...new Set(names)].filter((name) => endsInName(name, typed));
  const fits = fitting([...present, ...branches]);
  const [found = typed, another] = fits.length > 0 || isAdded ? fits : fitting(past);
  if (another !== undefined) {
    throw new Fatal({
      message: `several topics end in '${typed}'`,
      details: fits.length > 0 ? fits : fitting(past),
      hints: ['give more of the name'],
    });
  }
  if (found !== typed) context.listener.note({ message: `'${typed}' is taken for '${found}'` });
  return found;
}

/** As a sheet would spell them. The user's own count too, though the prefix may not find them yet. */
async function branchNames({ repo, settings: { prefix } }: Context): Promise<string[]> {
  const refs = await listRefs(repo, 'refs/heads/', ...(prefix ? ['refs/remotes/'] : []));
  return [...refs.keys()]
    .filter((ref) => ref.startsWith('refs/heads/') || shortRef(ref).startsWith(prefix))
    .map((ref) => withoutPrefix(prefix, shortRef(ref)));
}
