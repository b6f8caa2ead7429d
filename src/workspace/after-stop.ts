// A run that stopped in a workspace's folder has been finished there: it is locked, and pushed.
import { relative, resolve } from 'node:path';
import type { Reporter } from '../commands/invocation.ts';
import type { Context } from '../context.ts';
import type { RunReport } from '../model/run.ts';
import { advice, fatal, Refusal, withHints } from '../problem.ts';
import { withLock } from '../store/lock.ts';
import { inRepository, withoutRepository } from './folder.ts';
import { lockRun } from './lock-run.ts';
import { digestOfFiles, readLock, updateLock } from './lock.ts';
import { pushBranch } from './push.ts';
import { SavedFiles } from './saved-files.ts';
import { Saved } from './saved.ts';

/** `first` is the run as it was finished. It is reported only if no other takes its place. */
export async function lockAfterStop(
  caller: Context,
  first: RunReport,
  report: Reporter,
): Promise<void> {
  const { settings, branch } = first.run;
  const { file = '', folder = '', pushTo, isLocked, found } = settings.workspace ?? {};
  const { place } = caller.repo.git;
  const path = resolve(place.cwd, file);
  const name = relative(caller.repo.startDir, path);
  const files = new SavedFiles(path, name, folder);
  let last = first;
  const finish = async (context: Context): Promise<void> => {
    if (isLocked) throw fatal('this build has not been checked against the lock');
    const earlier = readLock(path, name)?.get(folder);
    if (digestOfFiles(path, earlier) !== found) {
      throw new Refusal({
        message: `'${name}' or its lock has changed during the stop, so this build is neither locked nor pushed`,
      });
    }
    const saved = new Saved(context, branch, files);
    const { run, locked, kept } = await lockRun(context, first, saved, true);
    last = run;
    if (updateLock(path, name, new Map([[folder, locked]]))) notices.push(`Wrote ${name}.lock.`);
    files.keepOnly(kept);
    saved.noteTidied();
    if (pushTo === undefined) return;
    await pushBranch(context, {
      branch,
      commit: locked.commit,
      target: pushTo,
      earlier: earlier?.commit,
    });
    notices.push(`Pushed ${branch} to ${pushTo}.`);
  };
  const notices: string[] = [];
  try {
    await inRepository(
      { ...place, env: withoutRepository(place.env) },
      { usesRerere: false },
      (repo) => withLock(repo, () => finish({ repo, settings, listener: caller.listener })),
    );
  } catch (error) {
    const rest = {
      workspace: name,
      entry: [folder],
      fetch: isLocked ? undefined : true,
      rebuild: true,
      locked: isLocked,
      push: pushTo ? true : undefined,
    };
    throw withHints(error, advice`what you have resolved is kept; to finish, run: ${rest}`);
  } finally {
    report({ kind: 'run', report: last });
    for (const message of notices) report({ kind: 'notice', notice: { message } });
  }
}
