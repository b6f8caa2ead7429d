// Stores what the user made of the conflicted files at a stop, with the fixup made there.
import type { Context } from '../../context.ts';
import type { Build } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import {
  type ConflictFile,
  distinctFixups,
  isRuled,
  type StopFixup,
} from '../../model/conflict.ts';
import { groupAt } from '../../model/group.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import { nameOf } from '../../model/step.ts';
import { hasFixup } from '../fixups/carry.ts';
import { isMetAt } from '../fixups/outdated.ts';
import { type Kept, type Occasion, Recorder } from '../resolve/recorder.ts';
import type { Resolver } from '../resolve/resolver.ts';
import type { AtStop } from './progress.ts';
import { takeBackRerere } from './rerere-at-stop.ts';

/** `build` is as it was before the stopped step. Returns the fixups that the resolutions now have. */
export async function keepResolutions(
  { context, build, stop }: AtStop,
  resolver: Resolver,
  tree: Oid,
  resolutions: ReadonlyMap<string, Resolution>,
  fixup: StopFixup | undefined,
): Promise<StopFixup[]> {
  const { repo, listener } = context;
  const recorder = new Recorder(resolver);
  const fixups: StopFixup[] = [];
  const accepted: ConflictFile[] = [];
  const against = stop.result.conflictsWith?.map((name) => {
    const step = build.steps.find((each) => nameOf(each) === name);
    return step ? nameOf(step, 'id') : build.base.id;
  });
  for (const file of stop.files ?? []) {
    const resolution = resolutions.get(file.path) ?? null;
    if (isRuled(file, resolution)) continue;
    if (await resolver.hasMarkers(tree, file, resolution)) {
      listener.warn({
        message: `'${file.path}' was committed with conflict markers, so its resolution is not kept`,
      });
      continue;
    }
    const kept = await recorder.keep(file, resolution, {
      ...occasionOf(build, tree, stop.outdatedFixups),
      against,
      fixup,
    });
    tellOfDifference(context, file.path, kept);
    fixups.push(...kept.fixups);
    accepted.push(file);
  }
  await recorder.save();

  await takeBackRerere(repo, stop);
  for (const file of accepted) {
    await recorder.teachRerere(tree, file, resolutions.get(file.path) ?? null);
  }
  for (const file of accepted) await recorder.noteCache(file, true);
  return distinctFixups(fixups);
}

/** For a resolution of the next step of `build`, whose merged tree is `tree`. */
export function occasionOf(build: Build, tree: Oid, outdated: readonly Oid[] = []): Occasion {
  const index = build.results.length;
  const { lead } = groupAt(build.steps, index);
  const step = identityOf(lead);
  return {
    tree,
    step,
    applies: (fixup) => hasFixup(build, fixup),
    admits: ({ id }) => !outdated.includes(id),
    isOfStep: (source) => isMetAt(source, build, index),
    // Any other resolution of these hunks is of an earlier form of this very conflict.
    spares: (source) =>
      source.step !== step &&
      build.steps.some(
        (other, at) =>
          identityOf(other) === source.step &&
          (at > index || build.results[at]?.conflicts?.includes(source.path)),
      ),
  };
}

export function tellOfDifference({ listener }: Context, path: string, { differing }: Kept): void {
  for (const branch of differing) {
    listener.warn({
      message: `'${branch}' keeps its own resolution for '${path}', so the two branches now differ there`,
      hints: [
        'to change it there too, rebuild that branch with --no-autocontinue, and edit the file at the stop',
      ],
    });
  }
}
