// Once a proposal has landed, closes the requests that it contained.
import type { Context } from '../../context.ts';
import { type Forge, type ForgeRequest, isBetween } from '../../forge/forge.ts';
import type { ForgePlace } from '../../forge/place.ts';
import { listRemote } from '../../git/fetch.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { branchRef } from '../../git/refs.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { builtMerges } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import { isMarkedLanded, isProposalText, markedLanded } from '../../model/proposal-section.ts';
import type { BuildRecord } from '../../model/record.ts';
import { withHints } from '../../problem.ts';
import { newestOnLine } from '../../replay/landing/default-branch.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { logEntries } from '../../store/builds.ts';
import { keepComment } from '../sources/own-comment.ts';
import { fetchCommit } from '../sources/source-reader.ts';
import { landedText } from './proposal-text.ts';
import { findTakenOut } from './taken-out.ts';
import type { Target } from './target.ts';
import { asTopic, type Version, versionsIn } from './versions.ts';

const [buildsSearched, proposalsSearched] = [20, 3];
/** In seconds. The clocks of a clone and of the forge may differ. */
const leeway = 86_400;

export class LandedProposal {
  private constructor(
    private readonly context: Context,
    private readonly site: { forge: Forge; place: ForgePlace },
    private readonly target: Target,
    private readonly builds: readonly BuildRecord[],
    readonly request: ForgeRequest,
  ) {}

  /** The branch's last proposals that the target has, newest first, down to one that was dealt with. */
  static async find(
    context: Context,
    site: { forge: Forge; place: ForgePlace },
    name: string,
    target: Target,
  ): Promise<LandedProposal[]> {
    const builds: BuildRecord[] = [];
    for await (const { record } of logEntries(context.repo, name)) {
      if (record.kind === 'build' && builds.push(record) >= buildsSearched) break;
    }
    const since = Math.min(...builds.map(({ time }) => time)) - leeway;
    const found: LandedProposal[] = [];
    const ended = await site.forge.endedRequests(target, since * 1000);
    for (const request of ended.slice(0, proposalsSearched)) {
      const isDone = isMarkedLanded(request.body);
      // A forge lets the commits of a closed request go, but one that was ours is in the log.
      if (request.state === 'merged' && !isDone) {
        await fetchCommit(context, context.settings.remote, request.head);
      }
      const landed = new LandedProposal(context, site, target, builds, request);
      // One that was only closed may have been landed by hand, unless a later one took its place.
      const mayHaveLanded = request.state === 'merged' || request === ended[0];
      if (mayHaveLanded && (await landed.isIn(target.targetTip))) found.push(landed);
      if (isDone) break;
    }
    return found;
  }

  async isIn(commit: Oid): Promise<boolean> {
    const { context, request } = this;
    const head = (await resolveCommit(context.repo, request.head)) ?? null;
    const topic = { ...asTopic(request, this.site.place), commit: head };
    const holdings = new Holdings(context, commit, [topic]);
    return (await holdings.forgeMerge(topic)) !== undefined || holdings.hasLanded(topic);
  }

  /** Gives those of the `open` requests that it has closed. */
  async closeRequests(open: readonly ForgeRequest[]): Promise<ForgeRequest[]> {
    const { request: proposal, site, target } = this;
    const head = await resolveCommit(this.context.repo, proposal.head);
    if (isMarkedLanded(proposal.body) || !head) return [];
    const due = open.length > 0 ? await this.dueOf(open, head) : [];
    const text = landedText(site.place, proposal.number, target.target);
    for (const { number } of due) {
      try {
        const subject = `landed in ${proposal.number}`;
        await keepComment(site.forge, { number, subject, text, isNews: true });
        await site.forge.closeRequest(number);
      } catch (error) {
        throw withHints(error, `if request ${number} cannot be closed this way, close it by hand`);
      }
    }
    if (due.length > 0 || isProposalText(proposal.body)) {
      await site.forge.editBody(proposal.number, markedLanded(proposal.body));
    }
    return due;
  }

  /** Its text may be older than its branch, so the builds say what it had. */
  private async versions(open: readonly ForgeRequest[], head: Oid): Promise<Version[]> {
    const { context, site } = this;
    const builds: BuildRecord[] = [];
    for (const build of this.builds) {
      if (await this.isIn(build.base.commit)) continue;
      // The forge may have rebased the branch, so that it has the tip of no build.
      const isItsBuild = await isAncestor(context.repo.git, build.tip, head);
      if (isItsBuild || builds.length === 0) builds.push(build);
      if (isItsBuild && !build.appends) break;
    }
    const build = builds.at(-1);
    if (!build) return [];
    const { git } = context.repo;
    // Of an append-only branch's target, the newest commit that it had merged.
    const merged = build.appends && (await newestOnLine(git, this.target.targetTip, head));
    const base = merged && merged !== head ? merged : build.base.commit;
    const topics = open.map((request) => asTopic(request, site.place));
    return versionsIn(context, builds, { head, base, open: topics });
  }

  /** Those of these branches that are at a request which some build has merged. */
  private async branchesOfRequests(names: readonly string[]): Promise<string[]> {
    const { context } = this;
    if (names.length === 0) return [];
    const tips = await listRemote(context, context.settings.remote, names.map(branchRef));
    const merged = this.builds.flatMap(builtMerges).filter(({ step }) => step.topic.from?.request);
    return names.filter((name) =>
      merged.some(({ commit }) => commit === tips.get(branchRef(name))),
    );
  }

  private async dueOf(open: readonly ForgeRequest[], head: Oid): Promise<ForgeRequest[]> {
    const { context, site, target } = this;
    const known = await this.versions(open, head);
    const inHead = new Holdings(context, head, known, this.builds[0]?.appends);
    const inTarget = new Holdings(context, target.targetTip, known);
    const [versions, reverted]: [Version[], Version[]] = [[], []];
    for (const version of known) {
      const isHeld = await inHead.hasLanded(version);
      // A later build has merged it.
      if (!isHeld && !(await isAncestor(context.repo.git, version.commit, head))) continue;
      const { reverts, undoneCopies, named } = await inTarget.of(version);
      versions.push(version);
      if (!isHeld || [reverts, undoneCopies, named].flat().length > 0) reverted.push(version);
    }
    const versionsOf = (request: ForgeRequest): Version[] =>
      versions.filter(
        ({ commit, from }) =>
          commit === request.head ||
          (from?.request?.number === request.number && from.request.project === site.place.project),
      );
    // The next proposal, and one from a branch that this one has merged, are not ours to close.
    const contained = open.filter(
      (request) =>
        versionsOf(request).length > 0 &&
        !isBetween(request, target) &&
        !isProposalText(request.body),
    );
    // A request of a stack is made for the branch below it.
    const targets = [target.target, ...contained.map(({ branch }) => branch)];
    const others = contained.flatMap((each) => (targets.includes(each.target) ? [] : each.target));
    targets.push(...(await this.branchesOfRequests(others)));
    const tips = { head, target: target.targetTip, hasLanded: true };
    const takenOut = await findTakenOut(context, versions, this.builds, tips);
    const whyOpen = (request: ForgeRequest): string | undefined => {
      const version = versionsOf(request).find(({ commit }) => commit === request.head);
      if (!version) return 'it has other commits than went in';
      if (!targets.includes(request.target)) return `it is for the branch '${request.target}'`;
      if (reverted.includes(version)) return 'it was reverted';
      return takenOut.has(version) ? 'some of its change was taken out or rewritten' : undefined;
    };
    return contained.filter((request) => {
      const why = whyOpen(request);
      if (why) {
        context.listener.note({
          message: `request ${request.number} was part of request ${this.request.number}, but stays open: ${why}`,
        });
      }
      return !why;
    });
  }
}
