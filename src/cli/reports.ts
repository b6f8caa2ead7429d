// The actions that only read and report. They come last on a command line.
import { readDiff } from '../commands/diff.ts';
import { readLog } from '../commands/log.ts';
import { readFamilyStatus } from '../commands/status/family.ts';
import { isReleasable, readStatus } from '../commands/status/status.ts';
import type { Context } from '../replay/core/listener.ts';
import type { Settings } from '../store/checkpoint.ts';
import type { Arguments } from './arguments.ts';
import { exitCodes } from './exit-codes.ts';
import type { Output } from './output.ts';
import type { Subject } from './subject.ts';

export async function showReports(
  context: Context,
  args: Arguments,
  settings: Settings,
  subject: Subject,
  output: Output,
): Promise<number> {
  const { repo } = context;
  if (args.has('log')) output.log(await readLog(repo, await subject.name()));
  if (args.has('diff')) output.diff(await readDiff(repo, await subject.name()));
  const wantsFamily = args.has('graph') || (args.has('all') && args.has('status'));
  const family = wantsFamily ? await readFamilyStatus(context, settings, await subject.root()) : [];
  if (args.has('graph')) output.graph(family, settings.prefix);
  if (!args.has('status')) return exitCodes.done;

  const status = args.has('all')
    ? undefined
    : await readStatus(context, await subject.sheet(), settings);
  if (status) output.status(status);
  else output.family(family);
  const passes = (status ? [status] : family).every(isReleasable);
  return args.has('exit-code') && !passes ? exitCodes.stopped : exitCodes.done;
}
