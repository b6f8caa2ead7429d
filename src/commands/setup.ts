// --setup: makes a clone ready for a team's branches. It overwrites no setting, and sets none that
// runs a command.
import { type Context, silenced, withSettings } from '../context.ts';
import { setLocalConfig } from '../git/config.ts';
import { findBranchTip, remoteNames, requireRemote } from '../git/remote.ts';
import type { Notice } from '../model/report.ts';
import { type Line, topicOf } from '../model/step.ts';
import type { Topic } from '../model/topic.ts';
import { advice, type Hint, unlessBadInput } from '../problem.ts';
import { outlineSheet } from '../replay/plan/outline.ts';
import { peekAtSheet } from '../replay/plan/read-sheet.ts';
import { hasSheetsOf, listSheets } from '../store/sheets.ts';
import { quote } from '../wording.ts';
import { Fetcher } from './fetcher.ts';

interface Setting {
  key: string;
  value: string;
  effect: string;
  /** Another key that says the same. */
  rival?: string;
}

export async function setUp(context: Context, notice: (notice: Notice) => void): Promise<void> {
  const { repo, settings } = context;
  const { remote } = settings;
  requireRemote(repo, remote);
  // A contributor's server that is down must not keep anybody from joining.
  // With the prefix, a clone of a single branch gets the topics too.
  const prefix = `${remote}/`;
  const fetching = withSettings(context, { onFailure: 'skip', prefix: settings.prefix || prefix });
  await new Fetcher({
    context: fetching,
    command: { fetch: true, remote },
    given: undefined,
    name: () => Promise.resolve(''),
    notice,
  }).fetch();
  const named = remote === 'origin' ? {} : { remote };
  if (!(await hasSheetsOf(repo, remote))) {
    const [own] = await listSheets(repo);
    const start = own ? { push: true, ...named, name: own } : { create: true, name: 'pu' };
    notice({
      message: `'${remote}' has no sheet yet, so nothing was set. Next:`,
      details: [
        advice`${start}`,
        ...remoteNames(repo)
          .filter((other) => other !== remote)
          .map(
            (other) =>
              advice`or, if the team's sheets are on '${other}': ${{ setup: true, remote: other }}`,
          ),
      ],
    });
    return;
  }

  const [plain, prefixed] = [await survey(context, ''), await survey(context, prefix)];
  const [branch, another] = prefixed.branches;
  // New topics go to the branch that is rebuilt, not to an append-only one.
  const [usual, rivalBranch] = another ? prefixed.rebuilt : [branch];
  const isOnlySharer = remote !== 'origin' && !(await hasSheetsOf(repo, 'origin'));
  const wanted: Setting[] = [
    ...(isOnlySharer
      ? [
          {
            key: 'integration.remote',
            value: remote,
            effect: 'sheets are fetched from there and pushed there',
          },
        ]
      : []),
    ...(suitsPrefix(context, prefix, plain.topics, prefixed.topics)
      ? [
          {
            key: 'integration.prefix',
            value: prefix,
            effect: `topics are the branches of '${remote}'`,
          },
        ]
      : []),
    {
      key: `remote.${remote}.prune`,
      rival: 'fetch.prune',
      value: 'true',
      effect: 'a fetch forgets the branches that were deleted there',
    },
    {
      key: 'integration.autocontinue',
      value: 'true',
      effect: 'a conflict that was resolved before does not stop a rebuild',
    },
    ...(usual && !rivalBranch
      ? [
          {
            key: 'integration.sheet',
            value: usual,
            effect: 'commands mean this sheet if you name none',
          },
        ]
      : []),
  ];
  const [made, kept]: [Hint[], Hint[]] = [[], []];
  for (const { key, value, effect, rival = key } of wanted) {
    const setKey = [key, rival].find((each) => repo.config.get(each) !== undefined);
    if (setKey === undefined) await setLocalConfig(repo.git, key, value);
    if (setKey === undefined) made.push(`${key} = ${value}  (${effect})`);
    else kept.push(`${setKey} = ${quote(repo.config.get(setKey) ?? '')}`);
  }
  if (made.length > 0) notice({ message: 'Set in this clone:', details: made });
  if (kept.length > 0) notice({ message: 'Left as you had it:', details: kept });
  const status = { status: true, short: true, ...named };
  notice({
    message: 'This clone is ready. Next:',
    details: [advice`${another ? { ...status, all: true } : { ...status, name: branch }}`],
  });
}

/** The sheets that build a branch of their own, and all topics, as they are found under this prefix. */
async function survey(
  context: Context,
  prefix: string,
): Promise<{ branches: string[]; rebuilt: string[]; topics: Topic[] }> {
  const quiet = withSettings(silenced(context), { prefix });
  const [branches, rebuilt, lines]: [string[], string[], Line[]] = [[], [], []];
  for (const name of await listSheets(context.repo)) {
    const sheet = await peekAtSheet(quiet, name);
    const outline = sheet && (await unlessBadInput(() => outlineSheet(quiet, sheet)));
    lines.push(...[outline?.baseLine ?? [], outline?.all ?? []].flat());
    if (outline?.baseLine) rebuilt.push(name);
    if (outline?.baseLine ?? (await findBranchTip(context.repo, name, context.settings.remote))) {
      branches.push(name);
    }
  }
  return { branches, rebuilt, topics: lines.flatMap((line) => topicOf(line) ?? []) };
}

/** Not if the sheets spell the remote themselves, nor if this clone builds from branches that only it has. */
function suitsPrefix(
  { repo, listener }: Context,
  prefix: string,
  plain: readonly Topic[],
  prefixed: readonly Topic[],
): boolean {
  if (repo.config.get('integration.prefix') !== undefined) return true;
  const foundIn = (topics: readonly Topic[]): Set<string> =>
    new Set(topics.flatMap(({ rev, commit }) => (commit ? rev : [])));
  const [without, under] = [foundIn(plain), foundIn(prefixed)];
  const lost = [...without].filter((rev) => !under.has(rev));
  const gained = [...under].filter((rev) => !without.has(rev));
  if (lost.length === 0) return true;
  if (lost.some((rev) => rev.startsWith(prefix))) {
    if (gained.length === 0) return false;
    listener.warn({
      message: `integration.prefix is not set, since some lines spell '${prefix}' out; so these are not found`,
      details: gained,
      hints: [`use --edit to spell all topics one way, with '${prefix}' or without`],
    });
    return false;
  }
  const suits = gained.length > 0;
  listener.warn({
    message: suits
      ? `a rebuild takes the topics from '${prefix}', which lacks these branches of yours`
      : `integration.prefix is not set, since '${prefix}' lacks these topics`,
    details: lost,
    hints: [`push them${suits ? '' : ', and run this again'}`],
  });
  return suits;
}
