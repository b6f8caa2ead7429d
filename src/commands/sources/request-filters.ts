// Whether an open request meets the filters of a line, and why not.
import type { Forge, ForgeRequest } from '../../forge/forge.ts';
import { met, type Verdict } from '../../forge/verdicts.ts';
import type { RequestFilters } from '../../model/source.ts';

/** By what the list of requests says. The forges' own filters differ, and Gitea's passes over a label that it does not know. */
export function whyNotChosen(request: ForgeRequest, filters: RequestFilters): string | undefined {
  const { labels, author, target } = request;
  const has = (names: readonly string[], name: string): boolean =>
    names.some((each) => each.toLowerCase() === name.toLowerCase());
  const lacking = filters.labels.find((label) => !has(labels, label));
  if (lacking !== undefined) return `it lacks the label '${lacking}'`;
  const barred = filters.notLabels.find((label) => has(labels, label));
  if (barred !== undefined) return `it has the label '${barred}'`;
  if (filters.authors.length > 0 && !has(filters.authors, author)) return `it is by ${author}`;
  if (filters.targets.length > 0 && !filters.targets.includes(target)) {
    return `it is for the branch '${target}'`;
  }
  return request.isDraft && !filters.drafts ? 'it is a draft' : undefined;
}

/** By its reviews and checks, which take calls of their own. */
export async function judgeRequest(
  forge: Forge,
  request: ForgeRequest,
  { approved, checksPass }: RequestFilters,
): Promise<Verdict> {
  const approval = approved ? await forge.approval(request) : met;
  return approval.isMet && checksPass ? forge.checks(request) : approval;
}
