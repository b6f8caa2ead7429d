// What every piece of work needs: the repository, how to work on it, and somebody to tell.
import type { Repository } from './git/repository.ts';
import { type Listener, silence } from './model/listener.ts';
import type { Settings } from './model/settings.ts';

export interface Context {
  readonly repo: Repository;
  /** The command's or, from the start of a run to its end, that run's. */
  readonly settings: Settings;
  readonly listener: Listener;
}

export function withSettings(context: Context, changes: Partial<Settings>): Context {
  return { ...context, settings: { ...context.settings, ...changes } };
}

/** For a trial whose warnings would be of no use, or are given elsewhere. */
export function silenced(context: Context): Context {
  return { ...context, listener: silence };
}
