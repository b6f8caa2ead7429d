// What every piece of work needs: the repository, and somebody to tell.
import type { Repository } from './git/repository.ts';
import { silence, type Listener } from './model/listener.ts';

export interface Context {
  readonly repo: Repository;
  readonly listener: Listener;
}

/** For a trial whose warnings would be of no use, or are given elsewhere. */
export function silenced({ repo }: Context): Context {
  return { repo, listener: silence };
}
