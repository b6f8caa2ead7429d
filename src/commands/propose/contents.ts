// What a branch would bring into its base, and what it was asked for and lacks.
import type { Context } from '../../context.ts';
import { absentSteps, type BuiltStep, builtSteps } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import type { ResolutionSummary } from '../../model/report.ts';
import { nameOfQuery, type PassedOver } from '../../model/source.ts';
import { type Step, topicOf } from '../../model/step.ts';
import type { FoundTopic } from '../../model/topic.ts';
import { isExcepted } from '../../replay/instructions/merge.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { queriesOf } from '../../replay/plan/fetched-topics.ts';
import { buildsIn } from '../../store/builds.ts';
import { SourceResults } from '../../store/source-results.ts';
import { listResolutions } from '../review/list-resolutions.ts';
import { findTakenOut } from './taken-out.ts';
import { type Version, versionsIn } from './versions.ts';

export interface Contents {
  readonly build: BuildRecord;
  /** The newest version of each that the branch has. */
  readonly topics: readonly Version[];
  /** Those of them that have lost some of their change. */
  readonly takenOut: ReadonlySet<Version>;
  /** The picks, fixups, patches and commands. */
  readonly otherSteps: readonly Step[];
  readonly hasWorkByHand: boolean;
  readonly leftOut: readonly BuiltStep[];
  readonly passedOver: readonly PassedOver[];
  /** Those with lines that neither side had. */
  readonly resolutions: readonly ResolutionSummary[];
}

/** `head` is the branch's tip, which may have commits by hand on top of the build. */
export async function readContents(
  context: Context,
  build: BuildRecord,
  span: { head: Oid; base: Oid; open: readonly FoundTopic[] },
): Promise<Contents> {
  const builds = await buildsIn(context.repo, build.branch);
  const versions = await versionsIn(context, builds, span);
  const holdings = new Holdings(context, span.head, versions, build.appends);
  const topics = new Map<string, Version>();
  for (const version of versions) {
    if (await holdings.hasLanded(version)) topics.set(version.id, version);
  }
  const { resolutions } = await listResolutions(context, build.branch);
  return {
    build,
    topics: [...topics.values()],
    takenOut: await findTakenOut(context, [...topics.values()], builds, {
      head: span.head,
      target: span.base,
      hasLanded: false,
    }),
    otherSteps: builtSteps(build).flatMap(({ step, result, before }) =>
      ['pick', 'fixup', 'patch', 'exec'].includes(step.kind) && result.tip !== before ? step : [],
    ),
    hasWorkByHand: span.head !== build.tip,
    leftOut: absentSteps(build),
    passedOver: await passedOverBy(context, build),
    resolutions: resolutions.filter(
      ({ used, newLines, fixups }) => used && newLines.length + fixups.length > 0,
    ),
  };
}

/** As of the last fetch: a request that fails its checks changes no build, so no record may have it. */
async function passedOverBy(context: Context, build: BuildRecord): Promise<PassedOver[]> {
  const results = await SourceResults.open(context.repo, [build.branch]);
  const named = new Set(build.steps.map((step) => topicOf(step)?.id));
  return (await queriesOf(context, [build.branch])).flatMap(({ query, except = [] }) =>
    (results.to(query)?.passedOver ?? []).filter(({ request }) => {
      const name = nameOfQuery(query).replace('*', String(request.number));
      const isNew = !named.has(name) && !isExcepted(name, except);
      named.add(name);
      return isNew;
    }),
  );
}
