// Which of a commit's check runs still count. GitHub lists a workflow's earlier runs beside its last.
import * as v from 'valibot';
import { type Check, isSkipped, judgeChecks, type Verdict } from './verdicts.ts';

export const CheckRunsSchema = v.pipe(
  v.object({
    check_runs: v.array(
      v.object({
        name: v.optional(v.string(), ''),
        status: v.optional(v.string(), 'queued'),
        conclusion: v.nullish(v.string()),
        started_at: v.nullish(v.string()),
        completed_at: v.nullish(v.string()),
        app: v.nullish(v.object({ id: v.optional(v.number()) })),
        check_suite: v.nullish(v.object({ id: v.number() })),
      }),
    ),
  }),
  v.transform(({ check_runs: runs }) =>
    runs.map((run) => ({
      name: run.name,
      state: run.conclusion ?? run.status,
      app: run.app?.id,
      suite: run.check_suite?.id ?? 0,
      start: Date.parse(run.started_at ?? ''),
      end: Date.parse(run.completed_at ?? ''),
    })),
  ),
);
type CheckRun = v.InferOutput<typeof CheckRunsSchema>[number];

/** Each suite, with its workflow. */
export const WorkflowRunsSchema = v.pipe(
  v.object({
    workflow_runs: v.array(
      v.object({
        check_suite_id: v.optional(v.number(), 0),
        workflow_id: v.number(),
        event: v.string(),
      }),
    ),
  }),
  v.transform(({ workflow_runs: runs }) =>
    runs.map((run): [number, string] => [run.check_suite_id, `${run.workflow_id} ${run.event}`]),
  ),
);

/** `readWorkflows` gives nothing if the token may not read them. */
export async function judgeRuns(
  runs: readonly CheckRun[],
  statuses: readonly Check[],
  readWorkflows: () => Promise<[number, string][] | undefined>,
): Promise<Verdict> {
  // A job that was skipped the second time, as on a new label, does not mend its failure.
  const repeatsOf = (run: CheckRun): CheckRun[] =>
    run.state === 'success' || isSkipped(run)
      ? []
      : runs.filter(
          (other) =>
            other.name === run.name &&
            other.app === run.app &&
            other.suite > run.suite &&
            !isSkipped(other),
        );
  const repeated = runs.filter((run) => repeatsOf(run).length > 0);
  // Two workflows may each have a job of this name.
  const workflows = new Map(repeated.length > 0 ? await readWorkflows() : []);
  const isKnown = (run: CheckRun): boolean => workflows.has(run.suite);
  const replaced = repeated.filter((run) =>
    repeatsOf(run).some((other) =>
      isKnown(run)
        ? workflows.get(other.suite) === workflows.get(run.suite)
        : run.state === 'cancelled' || other.start >= run.end,
    ),
  );
  const verdict = judgeChecks([...runs.filter((run) => !replaced.includes(run)), ...statuses]);
  const assumed = replaced.find((run) => !isKnown(run));
  if (!verdict.isMet || !assumed) return verdict;
  const why = `the check '${assumed.name}' has passed only in its last run, and without 'actions: read' the token cannot see that both are of one workflow`;
  return { isMet: true, isUnsure: true, why };
}
