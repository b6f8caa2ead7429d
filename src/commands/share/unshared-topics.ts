// What a sheet names and the remote lacks. Every other clone would fail on it, or build without it.
import { type Context, silenced } from '../../context.ts';
import { branchRef, isBranchName, isListed } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import { isPinned, isTopicStep } from '../../model/step.ts';
import { branchNameOf, withoutPrefix } from '../../model/topic.ts';
import { unlessBadInput } from '../../problem.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { count, quote } from '../../wording.ts';

/** `pushed` are the branches that go with it. The remote is taken to be as it was last fetched. */
export async function warnOfUnsharedTopics(
  context: Context,
  sheet: Sheet,
  pushed: readonly string[],
): Promise<void> {
  const { repo, listener } = context;
  const { remote } = context.settings;
  const { baseLine, steps = [] } =
    (await unlessBadInput(() => outlineSheet(silenced(context), sheet))) ?? {};
  // A pin goes with the push.
  const lines = [
    ...(baseLine ? [baseLine] : []),
    ...steps.filter(isTopicStep).filter((step) => !isPinned(step)),
  ];
  const [own, others] = [new Set<string>(), new Set<string>()];
  for (const { topic } of lines) {
    const name = withoutPrefix(`${remote}/`, branchNameOf(topic));
    if (!isBranchName(name) || pushed.includes(name)) continue;
    if (await isListed(repo, trackingRef(remote, name))) continue;
    if (await isListed(repo, branchRef(name))) own.add(name);
    else if (await isListed(repo, `refs/remotes/${name}`)) others.add(name);
  }
  if (own.size + others.size === 0) return;
  listener.warn({
    message: `sheet '${sheet.name}' names ${count(own.size + others.size, 'branch', 'branches')} that '${remote}' lacks, so other clones cannot build it as you do`,
    details: [...own, ...others],
    hints: [
      ...(own.size > 0
        ? [`to share yours, run: git push ${[remote, ...own].map(quote).join(' ')}`]
        : []),
      ...(others.size > 0
        ? [
            "a branch of another repository is found in every clone with the line 'pull <url> <branch>'",
          ]
        : []),
    ],
  });
}
