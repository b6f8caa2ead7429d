// No push may take a topic back in the published branch just because this clone is behind.
import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Replayed } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { advice, Fatal, fatal } from '../../problem.ts';
import { commandFor } from '../../replay/plan/settings.ts';
import { findRollbacks, onceHad } from '../../replay/publish/rollback.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { buildsRef, logEntries, standingBuilds } from '../../store/builds.ts';
import { loggedTip } from '../../store/position.ts';
import { copyRef } from '../../store/remote-copies.ts';

export const nightly = { fetch: true, rebuild: true, push: true };

/** `wanted` is the build that would be pushed. */
export async function refuseRollback(
  context: Context,
  sheet: Sheet,
  wanted: Replayed,
): Promise<void> {
  const { settings } = context;
  const earlier = await publishedBuild(context, sheet.name);
  const found = earlier ? await findRollbacks(context, sheet, { wanted, earlier }) : [];
  const stale = found.filter(({ isStale }) => isStale);
  if (stale.length === 0) return;

  throw new Fatal({
    message: `pushing would take commits out of '${settings.remote}/${sheet.name}', so nothing was sent`,
    details: stale.map(({ what }) => what),
    hints: [
      ...new Set(stale.flatMap(({ remedies }) => remedies)),
      advice`then run: ${commandFor(context, nightly, sheet.name)}`,
    ],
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
async function publishedBuild(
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
