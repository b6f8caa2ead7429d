// Which stored resolution settled each conflicted file of a recorded build.
import { fileAt } from '../git/file-content.ts';
import type { Repository } from '../git/repository.ts';
import { type BuiltStep, builtSteps, type Replayed } from '../model/build.ts';
import { identityOf } from '../model/comparison.ts';
import { isSameResolution } from '../model/conflict.ts';
import { groupAt } from '../model/group.ts';
import type { BuildRecord } from '../model/record.ts';
import { wentIn } from '../model/result.ts';
import type { Step } from '../model/step.ts';
import { idOfResolution, type StoredResolution } from './resolution-codec.ts';
import type { Resolutions } from './resolutions.ts';

export interface ResolutionUse {
  readonly source: StoredResolution;
  readonly built: BuiltStep;
  /** The step that leads its group. */
  readonly lead: Step;
  readonly path: string;
}

export async function resolutionUses(
  repo: Repository,
  store: Resolutions,
  record: Replayed & Pick<BuildRecord, 'branch' | 'time'>,
): Promise<ResolutionUse[]> {
  const uses: ResolutionUse[] = [];
  for (const built of builtSteps(record).filter(({ result }) => wentIn(result))) {
    const { conflicts = [], rules = [] } = built.result;
    for (const path of conflicts) {
      if (rules.some((use) => use.path === path)) continue;
      const use = { built, lead: groupAt(record.steps, built.index).lead, path };
      const source = await sourceOf(repo, await store.all(), record, use);
      if (source) uses.push({ ...use, source });
    }
  }
  return uses;
}

/** An older resolution with no conflicted text says nothing of its conflict, but a build that used it does. */
export async function withSides(
  repo: Repository,
  source: StoredResolution,
  use: ResolutionUse | undefined,
): Promise<StoredResolution> {
  if (!use || source.sides || source.image) return source;
  const { built, path } = use;
  const [ours, theirs] = await Promise.all(
    [built.before, built.commit].map((id) => fileAt(repo, id, path)),
  );
  return { ...source, sides: { ours, theirs } };
}

async function sourceOf(
  repo: Repository,
  all: readonly StoredResolution[],
  { branch, time }: Pick<BuildRecord, 'branch' | 'time'>,
  { built: { result }, lead, path }: Omit<ResolutionUse, 'source'>,
): Promise<StoredResolution | undefined> {
  const replay = result.replays?.find((each) => each.path === path);
  // An older record has no ids.
  const replayed = all.filter((each) =>
    replay?.id
      ? idOfResolution(each) === replay.id
      : each.path === path && each.time === replay?.time && each.author === replay?.author,
  );
  const standing = replay && replayed.find(({ forgotten }) => !forgotten);
  if (standing && !result.stopped) return standing;

  // At a stop, the user may have changed what was replayed.
  const made = (await fileAt(repo, result.tip, path)) ?? null;
  const rank = (each: StoredResolution): number =>
    [
      each.branch === branch,
      (each.time ?? 0) <= time,
      !each.forgotten,
      each.step === identityOf(lead),
    ].reduce((sum, isSo) => 2 * sum + Number(isSo), 0);
  const [given] = all
    .filter((each) => each.path === path && isSameResolution(each.result, made))
    .sort((one, other) => rank(other) - rank(one) || (other.time ?? 0) - (one.time ?? 0));
  return given ?? (replay && replayed[0]);
}
