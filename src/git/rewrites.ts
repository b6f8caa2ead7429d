// Replace refs and grafts, under which the same ids stand for another history.
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { digest } from '../digest.ts';
import { remembered } from '../remembered.ts';
import { listRefs } from './refs.ts';
import type { Repository } from './repository.ts';

/** The text of the graft file; empty if there is none. Like git, a command reads it once. */
export const readGrafts = remembered(({ git, commonDir, startDir }: Repository): string => {
  const named = git.place.env.GIT_GRAFT_FILE;
  const path = named ? resolve(startDir, named) : join(commonDir, 'info/grafts');
  return existsSync(path) ? readFileSync(path, 'latin1') : '';
});

/** A digest of those that are in force; undefined if none is. */
export async function historyRewrites(repo: Repository): Promise<string | undefined> {
  const { GIT_NO_REPLACE_OBJECTS: isOff, GIT_REPLACE_REF_BASE: folder = 'refs/replace/' } =
    repo.git.place.env;
  const replaced = isOff === undefined ? [...(await listRefs(repo, folder))] : [];
  const grafted = readGrafts(repo);
  return replaced.length > 0 || grafted ? digest(replaced, grafted) : undefined;
}
