// --propose: keeps one request from an integration branch into its base.
import type { Context } from '../../context.ts';
import { type Forge, type ForgeRequest, isBetween } from '../../forge/forge.ts';
import { openForge } from '../../forge/open.ts';
import { type ForgePlace, requireForge } from '../../forge/place.ts';
import { treeOf } from '../../git/commit-object.ts';
import { isAncestor, mergeBase } from '../../git/merge-base.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { builtMerges } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import { withSection } from '../../model/proposal-section.ts';
import type { BuildRecord } from '../../model/record.ts';
import type { Notice, Report } from '../../model/report.ts';
import { describeRequest, type PullRequest } from '../../model/source.ts';
import { advice, isBadInput, Refusal, withHints } from '../../problem.ts';
import { newestOnLine } from '../../replay/landing/default-branch.ts';
import { commandFor } from '../../replay/plan/settings.ts';
import { isInLog, requireLastBuild } from '../../store/builds.ts';
import { openForgeReplies } from '../../store/forge-replies.ts';
import { requestFacts } from '../sources/list-requests.ts';
import { LandedProposal } from './close-landed.ts';
import { readContents } from './contents.ts';
import { proposalText, proposalTitle } from './proposal-text.ts';
import { readTarget, type Target } from './target.ts';
import { asTopic } from './versions.ts';

/** Returns the numbers of the requests that it has closed. */
export async function propose(
  context: Context,
  name: string,
  report: (report: Report) => void,
): Promise<number[]> {
  const { repo, settings } = context;
  const place = await requireForge(repo, settings.remote);
  const last = await requireLastBuild(repo, name);
  const target = await readTarget(context, last);
  const site = { place, forge: await openForge(context, place, openForgeReplies(repo)) };
  const notice = (said: Notice): void => report({ kind: 'notice', notice: said });
  const facts = (request: ForgeRequest): PullRequest => requestFacts(request, place);
  try {
    const open = await site.forge.openRequests();
    const known = open.find((request) => isBetween(request, target));
    const landings = await LandedProposal.find(context, site, name, target);
    const ended: ForgeRequest[] = [];
    for (const each of landings.toReversed()) {
      const own = await each.closeRequests(open.filter((request) => !ended.includes(request)));
      const message = `Closed the requests that landed with #${each.request.number}:`;
      if (own.length > 0) notice({ message, details: own.map(facts).map(describeRequest) });
      ended.push(...own);
    }
    const [landed] = landings;
    // A build from before the landing would propose the same again. So would a later one, if the
    // landing has changed the lines of a request that was open until now.
    const builtOn = last.appends
      ? await newestOnLine(repo.git, target.targetTip, last.tip)
      : undefined;
    const isOutdated =
      landed &&
      !known &&
      (!(await landed.isIn(builtOn ?? last.base.commit)) ||
        (!last.appends && bringsAnyOf(last, ended)));
    if (isOutdated) {
      context.listener.warn({
        message: `'${name}' still has what landed with request ${landed.request.number}, so no new request is opened`,
        hints: [
          ...((await landed.isIn(target.base))
            ? []
            : [`if it is built on your own '${target.target}', pull that first`]),
          advice`run: ${commandFor(context, whole, name)}`,
        ],
      });
    }
    const proposal = isOutdated
      ? undefined
      : await keepProposal(context, site, { last, target, known, open }, notice);
    report({
      kind: 'proposal',
      proposal: proposal && facts(proposal),
      closed: ended.map((request) => ({ ...facts(request), state: 'closed' })),
    });
    return ended.map(({ number }) => number);
  } catch (error) {
    if (!isBadInput(error) || error instanceof Refusal) throw error;
    throw withHints(error, advice`the build stands; to try again, run: ${{ propose: true, name }}`);
  }
}

function bringsAnyOf(build: BuildRecord, requests: readonly ForgeRequest[]): boolean {
  return builtMerges(build).some(
    ({ commit, result }) =>
      result.outcome !== 'contained' && requests.some(({ head }) => head === commit),
  );
}

const whole = { fetch: true, rebuild: true, push: true, propose: true };

interface Situation {
  last: BuildRecord;
  target: Target;
  open: readonly ForgeRequest[];
  /** The proposal that is open. */
  known: ForgeRequest | undefined;
}

async function keepProposal(
  context: Context,
  { forge, place }: { forge: Forge; place: ForgePlace },
  { last, target, known, open }: Situation,
  notice: (notice: Notice) => void,
): Promise<ForgeRequest | undefined> {
  const { repo } = context;
  const head = await requirePushed(context, last, target);
  const fork = await mergeBase(repo.git, head, target.targetTip);
  const isEmpty = fork && (await treeOf(repo, fork)) === (await treeOf(repo, head));
  if (isEmpty && !known) {
    notice({ message: `'${last.branch}' has nothing to combine, so no request is opened.` });
    return undefined;
  }
  const contents = await readContents(context, last, {
    head,
    base: fork ?? target.targetTip,
    open: open.flatMap((request) => (request === known ? [] : asTopic(request, place))),
  });
  for (const { request, why } of contents.passedOver) {
    if (
      !contents.topics.some(({ id, isIndirect }) => isIndirect && id === `pr/${request.number}`)
    ) {
      continue;
    }
    context.listener.warn({
      message: `another topic brings 'pr/${request.number}' into '${last.branch}', though ${why}`,
      hints: ['to keep it out, park the topic that is built on it'],
    });
  }
  const body = withSection(known?.body ?? '', proposalText(place, contents));
  const proposal = known ?? (await forge.addRequest(target, proposalTitle(target.branch), body));
  if (known && body !== known.body) await forge.editBody(known.number, body);
  const done = !known ? 'Opened' : body === known.body ? 'No change to the text of' : 'Updated';
  notice({
    message: `${done} request #${proposal.number}, from ${target.branch} into ${target.target}:`,
    details: [proposal.url],
  });
  return proposal;
}

/** The remote's tip. The text must tell of all that the request would bring. */
async function requirePushed(context: Context, last: BuildRecord, target: Target): Promise<Oid> {
  const { repo, settings } = context;
  const head = target.branchTip && (await resolveCommit(repo, target.branchTip));
  if (target.log && !(await isKnownRecord(context, last.branch, target.log))) {
    throw new Refusal({
      message: `'${settings.remote}' has builds of '${last.branch}' that you have not fetched, so it is not proposed`,
      hints: [advice`run: ${{ fetch: true, propose: true, name: last.branch }}`],
    });
  }
  if (!head || !(await isAncestor(repo.git, last.tip, head))) {
    throw new Refusal({
      message: `'${settings.remote}' does not have your last build of '${last.branch}', so it is not proposed`,
      hints: [advice`run: ${commandFor(context, whole, last.branch)}`],
    });
  }
  const base = await mergeBase(repo.git, target.base, head);
  if (base && !(await isAncestor(repo.git, base, target.targetTip))) {
    throw new Refusal({
      message: `'${last.branch}' is built on commits that '${target.target}' lacks on '${settings.remote}', so it is not proposed`,
      hints: [`push '${target.target}' first, or build on '${settings.remote}/${target.target}'`],
    });
  }
  return head;
}

async function isKnownRecord({ repo }: Context, name: string, id: Oid): Promise<boolean> {
  return (await resolveCommit(repo, id)) !== undefined && isInLog(repo, name, id);
}
