// In a run of several branches, a rev that names an earlier one means its new tip.
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { fatal } from '../../problem.ts';
import { buildsBefore, tipOf, type Build, type Run } from '../../store/checkpoint.ts';
import { branchIn } from '../plan/outline.ts';

export async function bindToNewTips(repo: Repository, run: Run, build: Build): Promise<void> {
  const earlier = buildsBefore(run, build);
  const newCommit = async (rev: string): Promise<Oid | undefined> => {
    const { branch, suffix } = branchIn(rev, run.settings.prefix);
    const source = earlier.find((each) => each.branch === branch);
    if (!source) return undefined;
    const commit = await resolveCommit(repo, tipOf(source) + suffix);
    if (commit) return commit;
    throw fatal(
      `cannot find '${rev}' in the new '${branch}'`,
      `correct it in sheet '${build.sheet}'`,
    );
  };
  if (earlier.length === 0) return;
  build.base.commit = (await newCommit(build.base.rev)) ?? build.base.commit;
  for (const step of build.steps.filter(({ instruction }) => instruction === 'merge')) {
    const commit = await newCommit(step.name);
    if (commit) Object.assign(step, { commit, tag: undefined });
  }
  // Topics may hold the old history of a forbidden branch as well as the new.
  for (const rule of [...build.forbids]) {
    const commit = await newCommit(rule.name);
    if (commit && !build.forbids.some((other) => other.commit === commit)) {
      build.forbids.push({ ...rule, commit });
    }
  }
}
