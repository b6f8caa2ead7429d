import type { Page, PageBranch } from '../../model/report.ts';
import { currentBuild, isPublished, type RunReport, stopOf } from '../../model/run.ts';
import { type BranchStatus, gateFailures } from '../../model/status.ts';
import { isoTime } from '../../model/time.ts';
import { lines, shortId } from '../../wording.ts';
import { reasonText } from '../../words/reasons.ts';
import { diagramOf } from '../graph/diagram.ts';
import { sinceText } from '../phrases/news.ts';
import { conflictsText, culpritsText, progressText } from '../phrases/phrases.ts';
import { type Arc, arcDiagram } from './arcs.ts';
import { buildsSection } from './builds.ts';
import { conflictsSection } from './conflicts.ts';
import { html, list, Markup } from './markup.ts';
import { resolutionsSection } from './resolutions.ts';
import { styleSheet } from './style.ts';
import { newsSection, topicCounts, topicsSection } from './topics.ts';

// --format=html: one file, with no script and nothing to fetch.
export function renderPage({ branches, run }: Page): string {
  const names = branches.map(({ status }) => status.branch).join(', ');
  const isFamily = branches.length > 1;
  const unfinished = run && !isPublished(run) ? unfinishedText(run) : [];
  const isFit =
    unfinished.length === 0 && branches.every(({ status }) => gateFailures(status).length === 0);
  const reasons = branches.flatMap(({ status }) =>
    gateFailures(status).map((why) => (isFamily ? `${status.branch}: ${why}` : why)),
  );
  const verdict = `${names || 'Nothing'} ${isFamily ? 'are' : 'is'} ${isFit ? '' : isFamily ? 'not all ' : 'not '}fit to release`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <title>${verdict}</title>
        ${new Markup(`<style>${styleSheet}</style>`)}
      </head>
      <body>
        <header class="${isFit ? 'fit' : 'unfit'}">
          <h1><span class="${isFit ? 'good' : 'bad'}">${isFit ? '✓' : '✕'}</span> ${verdict}</h1>
          ${isFit ? html`<p>Every step is in, and a rebuild would change nothing.</p>` : list([...unfinished, ...reasons])}
        </header>
        <main>
          ${isFamily && html`<h2>Family</h2>${familyPicture(branches.map(({ status }) => status))}`}
          ${branches.map((branch, index) => branchSection(branch, isFamily ? `branch-${index}` : undefined))}
        </main>
        <footer>Written by git reintegrate, ${timeText(Date.now() / 1000)}. Ages are as of then.</footer>
      </body>
    </html>`.source.concat('\n');
}

/** `id` is for a branch that is one of several. */
function branchSection(branch: PageBranch, id: string | undefined): Markup {
  const { status, forecast, resolutions, builds } = branch;
  const last = builds.find(({ undone }) => !undone)?.record;
  const heading = (title: string): Markup =>
    id ? html`<h3>${title}</h3>` : html`<h2>${title}</h2>`;
  return html`<section>
    ${id && html`<h2 id="${id}" class="branch">${status.branch}</h2>`}
    <p class="dim">
      ${status.base ? html`On <b>${status.base.localRev}</b>.` : 'Append-only.'}
      ${last && html`Last built ${timeText(last.time)}, as <code>${shortId(last.tip)}</code>.`}
    </p>
    ${topicCounts(status)} ${status.since && [heading(`What's cooking, ${sinceText(status)}`), newsSection(status)]}${heading('Topics')}${topicsSection(status)}
    ${heading('Conflicts')}${conflictsSection(forecast)}
    ${resolutions.resolutions.length > 0 && [heading('Resolutions'), resolutionsSection(resolutions)]} ${heading('Builds')}${buildsSection(branch)}
  </section>`;
}

function unfinishedText({ run, failure }: RunReport): string[] {
  const [stop, build] = [stopOf(run), currentBuild(run)];
  const causes =
    stop && build
      ? [
          ...culpritsText(build, stop.result),
          ...conflictsText(stop.result),
          ...lines(reasonText(stop.result)).slice(0, 1),
        ]
      : [];
  return [
    `the rebuild did not finish. ${failure?.message ?? progressText(run).title}${causes.length > 0 ? `: ${causes.join('; ')}` : ''}`,
  ];
}

function familyPicture(family: readonly BranchStatus[]): Markup {
  const { nodes, edges } = diagramOf(family);
  const shown = [
    ...nodes.filter(({ kind }) => kind === 'base'),
    ...nodes.filter(({ kind }) => kind === 'current' || kind === 'stale'),
  ];
  const between = edges.filter(({ from }) => shown.includes(from));
  const rows = shown.map((node) => {
    const index = family.findIndex(({ branch }) => branch === node.name);
    const status = family[index];
    const sources = between.filter(({ to }) => to === node).map(({ from }) => from.name);
    if (!status) return html`<b>${node.name}</b>`;
    const state =
      gateFailures(status).length === 0
        ? html`<span class="good">✓ fit</span>`
        : html`<span class="bad">✕ not fit</span>`;
    return html`<b><a href="#branch-${index}">${node.name}</a></b> ${state} <span class="dim">${sources.length > 0 && `from ${sources.join(', ')}`}</span>`;
  });
  const arcs = between.map(({ from, to }): Arc => ({
    from: shown.indexOf(from),
    to: shown.indexOf(to),
    kind: 'plain',
    title: `${to.name} is built from ${from.name}`,
  }));
  return arcDiagram('Arcs join each branch to those that it is built from.', rows, arcs);
}

function timeText(time: number): string {
  return `${(isoTime(Math.floor(time)) ?? '').slice(0, 16).replace('T', ' ')} UTC`;
}
