// --resolutions: those that a branch has given, and those of other branches that it has used.
import type { Context } from '../../context.ts';
import { inLanes } from '../../lanes.ts';
import type { Command } from '../../model/command.ts';
import type { ResolutionList, ResolutionSummary } from '../../model/report.ts';
import { nameOf } from '../../model/step.ts';
import { newLinesOfStored } from '../../replay/resolve/new-lines.ts';
import { buildsIn } from '../../store/builds.ts';
import {
  idOfResolution,
  type StoredResolution,
  topicOfResolution,
} from '../../store/resolution-codec.ts';
import { type ResolutionUse, resolutionUses, withSides } from '../../store/resolution-uses.ts';
import { Resolutions } from '../../store/resolutions.ts';
import { requireSheet } from '../../store/sheets.ts';
import { onlyOfTopics } from '../revs/only-of-topics.ts';
import { patchOfResolution } from './resolution-patch.ts';
import { readSince } from './since.ts';

export async function listResolutions(
  context: Context,
  name: string,
  { topic: wanted, since, patch }: Pick<Command, 'topic' | 'since' | 'patch'> = {},
): Promise<ResolutionList> {
  const { repo } = context;
  const store = await Resolutions.open(repo);
  const own = (await store.all()).filter(
    ({ forgotten, branch = name, sheet }) => !forgotten && [branch, sheet].includes(name),
  );
  // A branch may have taken a sheet only by --apply.
  if (!own.some(({ branch }) => branch === name)) await requireSheet(repo, name);
  const { time: start = 0, before } = since === undefined ? {} : await readSince(repo, name, since);
  const usedAt = new Map<StoredResolution, ResolutionUse[]>();
  // A resolution may be given long before the first standing build that has it.
  const usedSince = new Set<StoredResolution>();
  for (const record of await buildsIn(repo, name)) {
    for (const use of await resolutionUses(repo, store, record)) {
      usedAt.set(use.source, [...(usedAt.get(use.source) ?? []), use]);
      if (before && record.order > before.order) usedSince.add(use.source);
    }
  }
  const topicsUsing = (source: StoredResolution): string[] =>
    (usedAt.get(source) ?? []).map(({ lead }) => nameOf(lead, 'id'));

  const earlier = before ? await resolutionUses(repo, store, before) : [];
  const sources = await onlyOfTopics(
    context,
    name,
    wanted,
    [...new Set([...own, ...usedAt.keys()])],
    (each) => [topicOfResolution(each) ?? [], each.against ?? [], topicsUsing(each)].flat(),
  );
  const resolutions: ResolutionSummary[] = [];
  await inLanes(sources, 4, async (source) => {
    const origin = await store.originOf(source);
    const isRecent = (origin.time ?? 0) >= start || usedSince.has(source);
    if (!isRecent || earlier.some((use) => use.source === source)) return;
    const whole = await withSides(repo, source, usedAt.get(source)?.[0]);
    resolutions.push({
      ...origin,
      id: idOfResolution(source),
      path: source.path,
      topic: topicOfResolution(source) ?? topicsUsing(source)[0],
      against: source.against ?? [],
      used: usedAt.has(source),
      isForgotten: source.forgotten,
      isRemoval: source.result === null,
      fixups: source.fixups ?? [],
      newLines: await newLinesOfStored(repo, whole),
      patch: patch ? await patchOfResolution(repo, whole) : undefined,
    });
  });
  const key = ({ path, id }: ResolutionSummary): string => `${path}\0${id}`;
  resolutions.sort(
    (one, other) => (other.time ?? 0) - (one.time ?? 0) || (key(one) < key(other) ? -1 : 1),
  );
  return { branch: name, resolutions };
}
