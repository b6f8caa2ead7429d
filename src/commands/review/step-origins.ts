// What one step of a build has done to a path, and who is behind that.
import type { Repository } from '../../git/repository.ts';
import { showCommit } from '../../git/rev-list.ts';
import { entryAt } from '../../git/tree-object.ts';
import type { BuiltStep } from '../../model/build.ts';
import type { StopFixup } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { Provenance } from '../../model/report.ts';
import { isMadeByHand } from '../../model/result.ts';
import { describeRule } from '../../model/rule.ts';
import { nameOf, pairOf, topicOf } from '../../model/step.ts';
import { idOfFixup } from '../../replay/fixups/of-sheet.ts';
import { fixupRefs } from '../../store/fixups/fixups.ts';
import { idOfResolution } from '../../store/resolution-codec.ts';
import { resolutionUses } from '../../store/resolution-uses.ts';
import { Resolutions } from '../../store/resolutions.ts';
import type { Makers } from './built-history.ts';

/** An origin whose author, if it has none, is its commit's. */
export type Found = Omit<Provenance, 'author' | 'subject'> & Readonly<{ author?: string }>;

export async function described(repo: Repository, origin: Found): Promise<Provenance> {
  const text = await showCommit(repo.git, origin.commit, '%aN <%aE>%x00%s');
  const [author = '', subject = ''] = text.split('\0');
  return { ...origin, author: origin.author ?? author, subject };
}

/** The step itself. `made` is the commit of its group. */
export function originOfStep(
  { record, steps }: Makers,
  { step, result, commit: own }: BuiltStep,
  made: Oid,
): Found {
  const topic = nameOf(step, 'id');
  if (isMadeByHand(result)) return { kind: 'hand', topic: topic || undefined, commit: made };
  if (step.kind === 'fixup' || topicOf(step)?.rev.startsWith(fixupRefs)) {
    // One that came with a resolution runs as a commit that has no author.
    const [author] = (step.origin === 'carried' ? record.results : []).flatMap(
      ({ fixups = [], replays }) =>
        fixups.flatMap((each) =>
          each.id === idOfFixup(step) ? (each.author ?? replays?.[0]?.author ?? []) : [],
        ),
    );
    const owner = pairOf(step)?.owner || nameOf(steps[0]?.step ?? step, 'id');
    return { kind: 'fixup', topic: owner, commit: own ?? made, author };
  }
  if (step.kind === 'patch' || step.kind === 'exec') {
    return { kind: step.kind, topic, commit: made };
  }
  return { kind: 'topic', topic, commit: (step.kind === 'pick' && own) || made };
}

/** The rule or the resolution that settled the path at this step, or the change that was made to it at its stop. */
export async function settlerOf(
  repo: Repository,
  { record }: Makers,
  built: BuiltStep,
  { path, commit }: Record<'path' | 'commit', string>,
): Promise<Found | undefined> {
  const { conflicts = [], rules = [], stopped } = built.result;
  const topic = nameOf(built.step, 'id');
  const ruling = rules.find((use) =>
    [use, ...(use.others ?? [])].some((each) => each.path === path),
  );
  if (ruling) return { kind: 'rule', topic, commit, detail: describeRule(ruling.rule) };
  // On an append-only branch, a stop's fixup is part of the step's own commit.
  if (!conflicts.includes(path) && !(record.appends && stopped)) return undefined;

  const store = await Resolutions.open(repo);
  const uses = (await resolutionUses(repo, store, record)).filter((use) => use.built === built);
  if (conflicts.includes(path)) {
    const { source, lead = built.step } = uses.find((use) => use.path === path) ?? {};
    const { author } = source ? await store.originOf(source) : {};
    const detail = source && `resolution ${idOfResolution(source)}`;
    return { kind: 'resolution', topic: nameOf(lead, 'id'), commit, author, detail };
  }
  const isOwnStep = ({ id }: StopFixup): boolean =>
    record.steps.some((step) => idOfFixup(step) === id);
  for (const fixup of uses.flatMap(({ source }) => source.fixups ?? [])) {
    const changesIt =
      (await entryAt(repo, fixup.before, path)) ?? (await entryAt(repo, fixup.after, path));
    if (changesIt && !isOwnStep(fixup)) {
      return { kind: 'fixup', topic, commit, author: fixup.author };
    }
  }
  return undefined;
}
