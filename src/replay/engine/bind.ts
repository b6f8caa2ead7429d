// In a run of several branches, a rev that names an earlier one means its new tip.
import type { Context } from '../../context.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { type Build, rebindTopics, tipOf } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import { buildsBefore, type Run } from '../../model/run.ts';
import { topicOf } from '../../model/step.ts';
import { branchNameOf, splitRev } from '../../model/topic.ts';
import { advice, fatal } from '../../problem.ts';
import { stepsOnNewBase } from '../plan/gone-topics.ts';

export async function bindToNewTips(context: Context, run: Run, build: Build): Promise<Build> {
  const { repo } = context;
  const earlier = buildsBefore(run, build);
  if (earlier.length === 0) return build;
  const topics = [
    build.base,
    ...[...build.steps, ...build.forbids].flatMap((line) => topicOf(line) ?? []),
  ];
  const commits = new Map<string, Oid>();
  for (const topic of topics) {
    const source = earlier.find(({ branch }) => branch === branchNameOf(topic));
    if (!source) continue;
    const commit = await resolveCommit(repo, tipOf(source) + splitRev(topic.rev).suffix);
    if (!commit) {
      throw fatal(
        `cannot find '${topic.localRev}' in the new '${source.branch}'`,
        advice`correct it with '${{ edit: true, name: build.sheet }}'`,
      );
    }
    commits.set(topic.rev, commit);
  }
  const bound = rebindTopics(build, commits);
  const [old, anew] = [build.base.commit, bound.base.commit];
  if (old === anew || !(await repo.objects.findCommit(old))) return bound;
  return { ...bound, steps: await stepsOnNewBase(context, bound.steps, { old, anew }) };
}
