// No push may take a topic back in the published branch just because this clone is behind.
import { type Context, withSettings } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { readRef } from '../../git/refs.ts';
import { publishedRef } from '../../git/remote.ts';
import { lineAbove } from '../../git/rev-list.ts';
import type { Replayed } from '../../model/build.ts';
import { describeCommit, type Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { shortRef } from '../../model/topic.ts';
import { advice, Fatal, fatal } from '../../problem.ts';
import { commandFor } from '../../replay/plan/settings.ts';
import { findRewindRollbacks, findRollbacks, onceHad } from '../../replay/publish/rollback.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { buildsRef, logEntries, standingBuilds } from '../../store/builds.ts';
import { loggedTip, type Position } from '../../store/position.ts';
import { copyRef } from '../../store/remote-copies.ts';
import { count, quote } from '../../wording.ts';

export const nightly = { fetch: true, rebuild: true, push: true };
export const rewindAgain = { fetch: true, rewind: true, push: true };

/** `wanted` is the build that would be pushed; see `findRollbacks`. */
export async function refuseRollback(
  context: Context,
  sheet: Sheet,
  wanted: Replayed,
  after?: readonly string[],
): Promise<void> {
  const { settings } = context;
  const theirs =
    wanted.appends &&
    (await readRef(context.repo, publishedRef(context.repo, settings.remote, sheet.name)));
  const earlier = wanted.appends ? undefined : await publishedBuild(context, sheet.name);
  const found = theirs
    ? await findRewindRollbacks(context, sheet, wanted, theirs)
    : earlier
      ? await findRollbacks(context, sheet, { wanted, earlier, after })
      : [];
  const stale = found.filter(({ isStale }) => isStale);
  if (stale.length === 0) return;

  throw new Fatal({
    message: `pushing would take commits out of '${settings.remote}/${sheet.name}', so nothing was sent`,
    details: stale.map(({ what }) => what),
    hints: [
      ...new Set(stale.flatMap(({ remedies }) => remedies)),
      advice`${stale.some(({ remedies }) => remedies.length > 0) ? 'then ' : ''}run: ${{
        ...commandFor(context, wanted.appends ? rewindAgain : nightly, sheet.name),
        ...(stale.some(({ needsFamily }) => needsFamily) && { all: true }),
      }}`,
    ],
  });
}

/** Refuses to put `id` in place of `theirs`, unless a build keeps what that has. An append-only branch must have it itself. */
export async function requireKept(
  context: Context,
  name: string,
  { id, theirs }: Record<'id' | 'theirs', Oid>,
  { last, rewound }: Position,
): Promise<void> {
  const { settings, repo } = context;
  const builds = await readRef(repo, buildsRef(name));
  const unkept = await lineAbove(
    repo.git,
    theirs,
    builds && (!last?.appends || rewound) ? [id, builds] : [id],
  );
  if (unkept.length === 0 && !rewound) return;
  const copy = shortRef(publishedRef(repo, settings.remote, name));
  const again = commandFor(context, rewindAgain, name);
  const hints = rewound
    ? [
        advice`it has moved since your rewind; a new one names and keeps what it leaves out, so run: ${again}`,
      ]
    : last?.appends
      ? [
          'the branch is append-only, so take them in:',
          `    git switch ${quote(name)}`,
          `    git merge ${quote(copy)}`,
          advice`    ${commandFor(withSettings(context, { checkout: true }), nightly, name)}`,
          advice`or, if it is meant to start again, run: ${again}`,
        ]
      : [
          advice`add what should stay to the sheet; '${commandFor(context, nightly, name)}' keeps the rest reachable`,
        ];
  throw new Fatal({
    message: `pushing would drop ${unkept.length > 0 ? count(unkept.length, 'commit') : 'commits'} from '${copy}', so nothing was sent`,
    details: unkept.map(describeCommit),
    hints,
  });
}

/** A commit by hand on an older build must not take the place of a newer one that this branch never had. */
export async function refuseOlderBuild(context: Context, name: string, tip: Oid): Promise<void> {
  const { repo } = context;
  const logged = await loggedTip(repo, name);
  if (!logged || (await isAncestor(repo.git, logged, tip))) return;
  if (await onceHad(repo, name, logged)) return;
  throw fatal(
    `pushing would put an older build of '${name}', changed by hand, in place of the last one, so nothing was sent`,
    advice`a rebuild names what you made by hand, and how to keep it; run: ${commandFor(context, nightly, name)}`,
  );
}

/** The remote's newest build that nobody has taken back. */
export async function publishedBuild(
  { repo, settings }: Context,
  name: string,
): Promise<BuildRecord | undefined> {
  const theirs = standingBuilds(repo, name, copyRef(settings.remote, buildsRef(name)));
  for await (const build of theirs) {
    for await (const { record, undone } of logEntries(repo, name)) {
      if (record.id === build.id && !undone) return build;
      if (record.order < build.order) break;
    }
  }
  return undefined;
}
