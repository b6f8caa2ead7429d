// The one command that brings a branch closest to being fit to release.
import type { Context } from '../../context.ts';
import { readRef } from '../../git/refs.ts';
import { tracksAllBranches } from '../../git/remote.ts';
import { builtMerges } from '../../model/build.ts';
import type { Flags } from '../../model/flags.ts';
import type { Oid } from '../../model/objects.ts';
import { gateFailures, type Status, type StatusLine } from '../../model/status.ts';
import { isMerge, isMissing, isPinned, reapplies, isStep, topicOf } from '../../model/step.ts';
import type { Suggestion } from '../../problem.ts';
import { branchTipsOf } from '../../replay/landing/versions.ts';
import { remoteCopyOf } from '../../replay/publish/rollback.ts';
import { logEntries } from '../../store/builds.ts';
import { findDraft } from '../../store/drafts.ts';
import { readPosition } from '../../store/position.ts';
import { copyRef } from '../../store/remote-copies.ts';
import { sheetRef } from '../../store/sheets.ts';

/** Undefined if there is nothing to do. `sheets` are the branch's own and those that it includes. */
export async function nextCommand(
  context: Context,
  status: Status,
  sheets: readonly string[],
): Promise<Suggestion | undefined> {
  const { repo, settings } = context;
  const { branch: name, lines, run, base } = status;
  if (run) return { continue: true };
  // Until a clash of two sheets is settled, every fetch and push fails.
  const clashing = sheets.find((sheet) => findDraft(repo, sheet)?.merges);
  if (clashing) return { edit: true, name: clashing };
  const theirs = await readRef(repo, copyRef(settings.remote, sheetRef(name)));
  if (base?.commit === null) return base.from ? { fetch: true, name } : { edit: true, name };
  const steps = lines.map(({ step }) => step).filter(isStep);
  for (const line of lines) {
    const { step, topic, violation } = line;
    if (isMissing(step)) return forMissing(context, status, line, theirs !== null);
    const isBarred = violation ?? (isMerge(step) && topic?.isReverted && !reapplies(steps, step));
    if (!isBarred) continue;
    return isMerge(step)
      ? { park: [step.topic.id], name: step.sheet }
      : { edit: true, name: step.sheet };
  }

  // A rebuild in a clone that has no test would take in what has failed it.
  const forFailed = forSetbacks(lines, name);
  if (forFailed) return forFailed;

  const forUndone = await forUndoneBuilds(context, status);
  if (forUndone) return forUndone;

  // An append-only branch cannot take a rewritten topic on top of its old version.
  const rewritten = lines.find(({ topic }) => !base && topic?.change === 'rewritten')?.step;
  if (rewritten && isMerge(rewritten) && !isPinned(rewritten)) {
    return { pin: [rewritten.topic.id], name: rewritten.sheet };
  }

  const { tip, remote, isSuperseded } = await readPosition(repo, name, settings.remote);
  const prune = lines.some(({ isPrunable }) => isPrunable) || undefined;
  const rebuild: Flags = { ...(theirs !== null && { fetch: true }), prune, rebuild: true };
  if (prune ?? gateFailures(status).length > 0) {
    const out = lines.filter(({ setback }) => setback);
    // Unattended, a rebuild would only leave the topic out again.
    if (out.some(({ setback }) => setback?.reason?.kind === 'conflict')) {
      return { ...rebuild, ...(settings.onFailure !== 'stop' && { onFailure: 'stop' }), name };
    }
    return { ...rebuild, name };
  }
  let isUnsent = tip !== remote && !isSuperseded;
  for (const ref of sheets.map(sheetRef)) {
    isUnsent ||=
      (await readRef(repo, ref)) !== (await readRef(repo, copyRef(settings.remote, ref)));
  }
  // Somebody else may have pushed since the last fetch.
  return theirs !== null && isUnsent ? { ...rebuild, push: true, name } : undefined;
}

/** For the topics that another rebuild would leave out again. */
function forSetbacks(lines: readonly StatusLine[], name: string): Suggestion | undefined {
  const out = lines.flatMap(({ step, topic, setback, isUntried }) =>
    isMerge(step) && setback?.reason && !isUntried && topic?.state !== 'merged'
      ? { id: step.topic.id, sheet: step.sheet, kind: setback.reason.kind, isHeld: !!setback.held }
      : [],
  );
  const failed = settingAside(
    out.filter(({ kind }) => kind === 'test'),
    name,
  );
  if (failed) return failed;
  // Their reasons say what can be done, and are too long for a line.
  const stuck = out.find(({ kind }) => kind === 'rewritten' || kind.startsWith('reverted'));
  return stuck && { status: true, topic: [stuck.id], name };
}

/** A rebuild would bring back the versions of topics that somebody has just taken out with --undo. */
async function forUndoneBuilds(
  { repo }: Context,
  { branch, lines }: Status,
): Promise<Suggestion | undefined> {
  const versions = new Set<Oid | null>();
  let isAfterUndo = false;
  for await (const { record, undone } of logEntries(repo, branch)) {
    isAfterUndo ||= record.kind === 'undo';
    if (record.kind !== 'build') continue;
    if (!undone || !isAfterUndo) break;
    for (const { step } of builtMerges(record)) versions.add(step.topic.commit);
  }
  const back = lines.flatMap(({ step, topic }) =>
    isMerge(step) && topic?.state === 'changed' && versions.has(step.topic.commit)
      ? { id: step.topic.id, sheet: step.sheet, isHeld: topic.change !== 'new' }
      : [],
  );
  return settingAside(back, branch);
}

/** Pins the topics of which the branch holds a version, and parks the others, one sheet at a time. */
function settingAside(
  topics: readonly { id: string; sheet: string; isHeld: boolean }[],
  name: string,
): Suggestion | undefined {
  const sheet = topics[0]?.sheet;
  if (sheet === undefined) return undefined;
  const ids = (isHeld: boolean): string[] =>
    topics.flatMap((it) => (it.sheet === sheet && it.isHeld === isHeld ? it.id : []));
  const rebuild = topics.every((it) => it.sheet === name) || undefined;
  return { pin: ids(true), park: ids(false), rebuild, name: sheet };
}

async function forMissing(
  context: Context,
  { branch: name, lines }: Status,
  { step }: StatusLine,
  isShared: boolean,
): Promise<Suggestion> {
  const { repo, settings } = context;
  const topic = topicOf(step);
  const fetch = { fetch: true, rebuild: true, name };
  if (topic?.from?.isFetched === false) return fetch;
  const edit = { edit: true, name: step.sheet };
  if (!topic || !isMerge(step) || isPinned(step)) return edit;
  if (settings.prefix && topic.rev.startsWith(settings.prefix)) return edit;
  if (await remoteCopyOf(context, topic)) {
    const prefix = `${settings.remote}/`;
    // No prefix suits a sheet that spells the remote in some lines only.
    if (lines.some((line) => topicOf(line.step)?.rev.startsWith(prefix))) return edit;
    const maySet = isShared && repo.config.get('integration.prefix') === undefined;
    return maySet ? { setup: true } : { rebuild: true, prefix, name };
  }
  // For a branch that only this clone has, the rebuild says how to push it.
  if ((await branchTipsOf(repo, topic)).length > 0) return fetch;
  // A clone of a single branch cannot tell that a topic is gone.
  const isGone = !isShared || tracksAllBranches(repo, settings.remote);
  return isGone ? { park: [topic.id], name: step.sheet } : fetch;
}
