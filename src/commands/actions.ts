// Runs the actions of a command, in the order of their table.
import type { Context } from '../context.ts';
import { requireForge } from '../forge/place.ts';
import { currentBranch, readRef, requireBranchName } from '../git/refs.ts';
import { publishedRef, requireRemote } from '../git/remote.ts';
import { runMaintenance } from '../git/repository.ts';
import {
  actionsOf,
  changesSheet,
  type Command,
  mayAutorebuild,
  onlyReads,
} from '../model/command.ts';
import type { ActionName } from '../model/flags.ts';
import type { LogEntry } from '../model/record.ts';
import { isPublished, type Run, type RunReport, verdictOf } from '../model/run.ts';
import { shortRef } from '../model/topic.ts';
import { forecastConflicts } from '../replay/forecast/forecast.ts';
import { logEntries } from '../store/builds.ts';
import { hasCheckpoint } from '../store/checkpoint.ts';
import { withLock } from '../store/lock.ts';
import { findSheet, joiningHints, listSheets, requireSheet } from '../store/sheets.ts';
import { isSheetChange, type SheetChangeName, SheetChanger } from './change/change-sheet.ts';
import { deleteSheet } from './delete.ts';
import { readDiff } from './diff.ts';
import { exportSeries } from './export/export.ts';
import { linearize } from './export/linearize.ts';
import { Fetcher } from './fetcher.ts';
import { listFixups } from './fixups/list-fixups.ts';
import { reconcileFixups } from './fixups/reconcile.ts';
import { guardWorkspace } from './guard-workspace.ts';
import { forget } from './forget.ts';
import { Invocation, type Reporter } from './invocation.ts';
import { graduate, revert } from './move-topic.ts';
import { readPage } from './page.ts';
import { propose } from './propose/propose.ts';
import { apply, rebuild, rebuildAll } from './rebuild.ts';
import { abortRun, continueRun, outdateStoppedRun, restartRun, skipStep } from './resume.ts';
import { listResolutions } from './review/list-resolutions.ts';
import { readWhy } from './review/why.ts';
import { setUp } from './setup.ts';
import { pushAll } from './share/push.ts';
import { commentOnRequests } from './sources/comment.ts';
import { undo } from './undo.ts';

type Handler = (it: Invocation) => Promise<void>;

export async function runCommand(
  context: Context,
  command: Command,
  report: Reporter,
): Promise<void> {
  const { repo, listener } = context;
  const it = new Invocation(context, command, report);
  // Nearly every action needs these, and they take a while to come.
  repo.objects.warmUp();
  listSheets(repo).catch(() => undefined);
  if (onlyReads(command)) return runActions(it);
  await withLock(repo, () => runActions(it));
  const hasWritten =
    command.fetch || command.setup || (it.lastRun && it.lastRun.outcome !== 'unchanged');
  // At a stop, the user's next git command would meet its locks.
  if (!hasWritten || hasCheckpoint(repo)) return;
  // The work is done, so not even an interrupt makes it a failure.
  for (const line of await runMaintenance(repo).catch(() => [])) listener.relay(line);
}

async function runActions(it: Invocation): Promise<void> {
  const { context, repo, command } = it;
  const { settings } = context;
  const actions = actionsOf(mayAutorebuild(command) ? { ...command, rebuild: true } : command);
  const writes = !onlyReads(command) && !actions.some(({ isAtStop }) => isAtStop);
  if (writes) await guardWorkspace(it);
  if (writes) await outdateStoppedRun(repo, command);
  if (command.comment ?? command.propose) await requireForge(repo, settings.remote);
  if (command.push) requireRemote(repo, settings.remote);
  for (const branch of [command.linearize ?? [], command.onto ?? []].flat()) {
    requireBranchName(branch);
  }
  if (writes && !command.delete) await reconcileFixups(context);
  await pointToSetup(it);
  // The changes to sheets are stored together, so one handler makes them all.
  for (const handler of new Set(
    actions.map(({ name }) => (isSheetChange(name) ? change : handlers[name])),
  )) {
    // A topic may have come with the fetch.
    if (handler !== handlers.fetch) await it.completeNames();
    await handler(it);
    if (it.lastRun && verdictOf(it.lastRun) === 'stopped') break;
  }
  // The night on which the build stops is the one whose page is read.
  if (command.format !== 'html') return;
  const branches = await readPage(it.context, await it.statuses(), it.forecast);
  it.report({ kind: 'page', page: { branches, run: it.lastRun } });
}

/** A command about all sheets finds none, or one is about to be made though the team may have it. */
async function pointToSetup({ repo, context, command, given }: Invocation): Promise<void> {
  const { settings, listener } = context;
  if (command.fetch || (await listSheets(repo)).length > 0) return;
  const name = given ?? (await currentBranch(repo)) ?? '';
  const isStarted = [command.create, command.generate, command.file, command.import].some(Boolean);
  const isThere = isStarted && (await readRef(repo, publishedRef(repo, settings.remote, name)));
  const hints = isThere || command.list || command.all ? await joiningHints(repo) : [];
  if (hints.length === 0) return;
  const message = isThere
    ? `'${settings.remote}' has a branch '${name}'; if it has a sheet for it too, a fetch will merge yours into that`
    : 'this clone has no sheets';
  listener.note({ message, hints });
}

const handlers: Record<Exclude<ActionName, SheetChangeName>, Handler> = {
  continue: async (it) => finish(it, await continueRun(it.context, it.command)),
  skip: async (it) => finish(it, await skipStep(it.context, it.command)),
  restart: async (it) => finish(it, await restartRun(it.context, it.command)),
  abort: async (it) => it.notice(await abortRun(it.context)),
  setup: (it) => setUp(it.context, (notice) => it.notice(notice)),
  async fetch(it) {
    it.fetcher = new Fetcher(it);
    await it.fetcher.fetch();
    if (!changesSheet(it.command)) await it.fetcher.finish();
  },
  forget: async (it) =>
    it.notice(await forget(it.context, await it.name(), it.command.forget ?? [])),
  async cat(it) {
    const branch = await it.name();
    it.report({ kind: 'sheet', branch, bytes: (await requireSheet(it.repo, branch)).bytes });
  },
  undo: async (it) => it.notice(...(await undo(it.context, await it.names()))),
  async rebuild(it) {
    const { context, repo, command } = it;
    const isDue =
      command.rebuild ??
      (it.hasChangedSheet && !hasCheckpoint(repo) && repo.config.flag('integration.autorebuild'));
    if (!isDue) return;
    it.ran(
      await (command.all ? rebuildAll(context, await it.root()) : rebuild(context, it.sheet())),
    );
  },
  rewind: async (it) => it.ran(await rebuild(it.context, it.sheet())),
  apply: async (it) => it.ran(await apply(it.context, await it.sheet(), it.command.onto)),
  async graduate(it) {
    const [from, onto] = [await it.sheet(), shortRef(it.command.onto ?? '')];
    // The later actions are about the branch that was built.
    it.given = (await findSheet(it.repo, onto)) ? onto : from.name;
    it.ran(await graduate(it.context, from, it.command.graduate ?? [], onto));
  },
  revert: async (it) => it.ran(await revert(it.context, await it.sheet(), it.command.revert ?? [])),
  export: async (it) => writeOutputs(it, await it.name(), { export: it.command.export }),
  linearize: async (it) => writeOutputs(it, await it.name(), { linearize: it.command.linearize }),
  async push(it) {
    // An undo sends its own push, since neither may happen without the other.
    if (!it.command.undo) it.notice(await pushAll(it.context, await it.names()));
  },
  async propose(it) {
    it.closed = await propose(it.context, await it.name(), it.report);
  },
  comment: async (it) =>
    it.notice(await commentOnRequests(it.context, await it.names(), it.closed)),
  async log(it) {
    const [branch, entries]: [string, LogEntry[]] = [await it.name(), []];
    await requireSheet(it.repo, branch);
    for await (const entry of logEntries(it.repo, branch)) entries.push(entry);
    it.report({ kind: 'log', log: { branch, entries } });
  },
  diff: async (it) =>
    it.report({ kind: 'diff', diff: await readDiff(it.context, await it.name(), it.command) }),
  fixups: async (it) =>
    it.report({ kind: 'fixups', list: await listFixups(it.context, await it.sheet(), it.command) }),
  resolutions: async (it) =>
    it.report({
      kind: 'resolutions',
      list: await listResolutions(it.context, await it.name(), it.command),
    }),
  why: async (it) =>
    it.report({
      kind: 'why',
      why: await readWhy(it.context, await it.name(), it.command.why ?? ''),
    }),
  graph: async (it) =>
    it.report({
      kind: 'graph',
      family: await (it.command.all ? it.statuses() : it.familyStatuses()),
    }),
  async status(it) {
    const family = await it.statuses();
    if (it.command.all) it.report({ kind: 'family', family });
    else for (const status of family) it.report({ kind: 'status', status });
  },
  async conflicts(it) {
    it.forecast = await forecastConflicts(it.context, await it.sheet());
    it.report({ kind: 'conflicts', forecast: it.forecast });
  },
  list: async (it) => it.report({ kind: 'list', names: await listSheets(it.repo) }),
  delete: async (it) => it.notice(await deleteSheet(it.repo, await it.name())),
};

async function change(it: Invocation): Promise<void> {
  const changer = new SheetChanger(it);
  it.hasChangedSheet = await changer.run();
  it.notice(...changer.notices);
  await it.fetcher?.finish(it.hasChangedSheet);
}

/** After a stop: what the command that began the run was to do once that is published. */
async function finish(it: Invocation, report: RunReport): Promise<void> {
  it.ran(report);
  if (!isPublished(report)) return;
  const { settings, origin } = report.run;
  const sheets = sheetsOf(report.run);
  const own = settings.family ? (settings.outputs?.name ?? origin.branch) : sheets[0];
  if (settings.outputs && own) await writeOutputs(it, own, settings.outputs);
  const context = { ...it.context, settings };
  if (settings.push) it.notice(await pushAll(context, sheets));
  if (settings.propose && own) it.closed = await propose(context, own, it.report);
  if (settings.comment) it.notice(await commentOnRequests(context, sheets, it.closed));
}

async function writeOutputs(
  it: Invocation,
  name: string,
  outputs: Pick<Command, 'export' | 'linearize'>,
): Promise<void> {
  for (const folder of outputs.export ?? []) {
    it.notice(await exportSeries(it.context, name, folder));
  }
  for (const branch of outputs.linearize ?? []) it.notice(await linearize(it.repo, name, branch));
}

function sheetsOf({ builds, phase }: Run): string[] {
  if (builds.length > 0 || phase.kind !== 'publishing') return builds.map((build) => build.sheet);
  return phase.updates.flatMap(({ ref }) => (ref.startsWith('refs/heads/') ? shortRef(ref) : []));
}
