// --undo: puts the branch back to before its last build, and logs that too.
import { branchRef, readRef } from '../git/refs.ts';
import { listCommits } from '../git/rev-list.ts';
import { fatal, Fatal } from '../problem.ts';
import type { Context } from '../replay/core/listener.ts';
import { readHead } from '../replay/run/checkout.ts';
import { drive } from '../replay/run/drive.ts';
import { requireCleanWorkTree } from '../replay/run/preflight.ts';
import { buildsRef, now, standingBuilds, writeRecord, type BuildRecord } from '../store/builds.ts';
import type { Run, Settings } from '../store/checkpoint.ts';
import { requireSheet } from '../store/sheets.ts';
import { formatVersion } from '../store/versioned-json.ts';
import { quote, shortId } from '../wording.ts';
import type { Notice } from './notice.ts';

export async function undo(context: Context, name: string, settings: Settings): Promise<Notice> {
  const { repo } = context;
  await requireSheet(repo, name);
  const undone: BuildRecord[] = [];
  // A build that did not move the branch is undone along with the one before it.
  for await (const build of standingBuilds(repo, name)) {
    if (undone.push(build) && build.replaced !== build.tip) break;
  }
  const build = undone.at(-1);
  if (!build || build.replaced === build.tip) {
    throw fatal(`'${name}' has no build left to undo`, "'git reintegrate --log' lists the builds");
  }
  if (build.replaced === null) {
    throw fatal(
      `'${name}' did not exist before its first build`,
      `to remove it, run 'git branch -D ${quote(name)}'`,
    );
  }
  const tip = await readRef(repo, branchRef(name));
  if (tip !== build.tip) {
    const since = tip
      ? await listCommits(repo.git, { from: [tip], not: [build.tip], firstParent: true })
      : [];
    throw new Fatal({
      message:
        since.length > 0
          ? `undoing would drop commits made on '${name}' since the build`
          : `'${name}' is not where the last build left it`,
      details: since.map(({ id, subject }) => `${shortId(id)} ${subject}`),
      hints: [
        `keep what you need on another branch, reset '${name}' to ${shortId(build.tip)}, and undo again`,
      ],
    });
  }

  const origin = await readHead(repo);
  const checkout = settings.checkout && origin.branch === name;
  if (checkout) await requireCleanWorkTree(repo);
  const previous = await readRef(repo, buildsRef(name));
  const record = {
    version: formatVersion,
    kind: 'undo',
    time: now(),
    tip: build.replaced,
    replaced: tip,
  } as const;
  const logged = await writeRecord(
    repo,
    name,
    { ...record, previous: previous ? [previous] : [], undoes: undone.map(({ id }) => id) },
    [],
  );
  const updates = [
    { ref: branchRef(name), from: tip, to: build.replaced },
    { ref: buildsRef(name), from: previous, to: logged },
  ];
  const phase = {
    kind: 'publishing',
    updates,
    reason: `reintegrate: undo ${name}`,
    head: { branch: name, commit: build.replaced },
  } as const;
  const run: Run = {
    version: formatVersion,
    action: 'undo',
    branch: name,
    returns: false,
    settings: { ...settings, checkout },
    origin,
    builds: [],
    phase,
  };
  await drive(context, run, false);
  return { message: `Put ${name} back to ${shortId(build.replaced)}; it was at ${shortId(tip)}.` };
}
