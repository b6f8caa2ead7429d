// Fetches the remotes that the sheets' topics live on.
import type { Context } from '../../context.ts';
import { isBranchName } from '../../git/refs.ts';
import { configuredRefspecs, fetchRefs, remoteNames, trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import type { Settings } from '../../model/settings.ts';
import { topicId, withPrefix } from '../../model/topic.ts';
import { collecting, type Problem } from '../../problem.ts';
import { loadSheet } from '../../replay/plan/read-sheet.ts';
import { firstArgument } from '../../sheet/syntax.ts';

/** Tries every remote, and returns what went wrong. */
export async function fetchTopics(
  context: Context,
  names: readonly string[],
  { remote, prefix }: Settings,
): Promise<Problem[]> {
  const { repo } = context;
  const wanted = new Map([[remote, [...names]]]);
  const problems: Problem[] = [];
  const collect = async (name: string): Promise<void> => {
    for (const entry of (await loadSheet(context, name)).entries) {
      const rev = firstArgument(entry);
      const [home] = [withPrefix(prefix, rev), rev].flatMap((localRev) =>
        remoteBranchFor(repo, localRev),
      );
      if (home && entry.keyword !== '.') {
        wanted.set(home.remote, [...(wanted.get(home.remote) ?? []), home.branch]);
      }
    }
  };
  // A sheet that does not parse is reported by whatever uses it.
  for (const name of names) await collecting([], () => collect(name));
  for (const [name, branches] of wanted) {
    const refspecs = refspecsFor(repo, name, branches);
    if (refspecs.length > 0) await collecting(problems, () => fetchRefs(repo, name, refspecs));
  }
  return problems;
}

/** Of a pattern or a series, the part before the `*` or the `:`. */
function remoteBranchFor(repo: Repository, localRev: string): { remote: string; branch: string }[] {
  const name = topicId(localRev).replace(/[:*].*/, '');
  const upstream = repo.config.get(`branch.${name}.remote`);
  return remoteNames(repo).flatMap((remote) => {
    if (name.startsWith(`${remote}/`)) return [{ remote, branch: name.slice(remote.length + 1) }];
    return upstream === remote ? [{ remote, branch: name }] : [];
  });
}

/** The configured refspecs, less any that would move local refs; plus the branches that they miss. */
function refspecsFor(repo: Repository, remote: string, branches: readonly string[]): string[] {
  const configured = configuredRefspecs(repo, remote).filter((refspec) =>
    /^\^|:refs\/(remotes|pull)\//.test(refspec),
  );
  if (configured.some((refspec) => refspec.endsWith(`refs/heads/*:${trackingRef(remote, '*')}`))) {
    return configured;
  }
  const stems = new Set(branches.filter((branch) => isBranchName(`${branch}x`)));
  return [
    ...configured,
    ...[...stems].map((stem) => `+refs/heads/${stem}*:${trackingRef(remote, stem)}*`),
  ];
}
