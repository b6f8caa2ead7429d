import { describeRequest } from '../../model/source.ts';
import type { Status, StatusLine } from '../../model/status.ts';
import { describeStep, isMissing, labelOf, topicOf } from '../../model/step.ts';
import { count, shortId } from '../../wording.ts';
import { builtOnText, newsFacts, newsGroups, placedCommits } from '../phrases/news.ts';
import { stateText, topicFacts, unlistedText } from '../phrases/phrases.ts';
import { type Content, folded, html, link, list, shortened, withLinks } from './markup.ts';

// The page's list of topics. Those that need a person come first.
interface Standing {
  title: string;
  sign: string;
  tone: 'bad' | 'warn' | 'good' | 'dim';
  has: (line: StatusLine) => boolean;
}

const standings: readonly Standing[] = [
  {
    title: 'Left out or held',
    sign: '✕',
    tone: 'bad',
    has: ({ setback, parts }) => Boolean(setback ?? parts?.length),
  },
  {
    title: 'Missing, reverted or forbidden',
    sign: '!',
    tone: 'bad',
    has: ({ step, topic, violation }) => isMissing(step) || Boolean(violation ?? topic?.isReverted),
  },
  {
    title: 'Changed since the last build',
    sign: '+',
    tone: 'warn',
    has: ({ topic }) => topic?.state === 'changed',
  },
  {
    title: 'Up to date',
    sign: '✓',
    tone: 'good',
    has: ({ topic }) => topic?.state === 'up-to-date',
  },
  { title: 'Landed', sign: '↓', tone: 'dim', has: ({ topic }) => topic?.state === 'merged' },
  { title: 'Other lines', sign: '·', tone: 'dim', has: () => true },
];

const linesShown = 5;

export function topicsSection(status: Status): Content {
  return groupsIn(status).map(({ standing, lines }) =>
    folded(
      html`<span class="${standing.tone}">${standing.sign}</span> ${standing.title} (${lines.length})`,
      shortened(
        lines.map((line) => itemOf(status, line)),
        'topics',
        linesShown,
      ),
      standing.tone !== 'dim',
    ),
  );
}

/** With --since. */
export function newsSection(status: Status): Content {
  const item = (line: StatusLine): Content =>
    status.since?.gone.includes(line)
      ? html`<div class="head"><b>${labelOf(line.step)}</b></div>
          <div class="dim">${newsFacts(status, line).about}</div>`
      : itemOf(status, line);
  return newsGroups(status).map(({ title, lines }) =>
    folded(`${title} (${lines.length})`, shortened(lines.map(item), 'topics', linesShown), true),
  );
}

export function topicCounts(status: Status): Content {
  const groups = groupsIn(status).filter(({ standing }) => standing !== standings.at(-1));
  return list(
    groups.map(
      ({ standing, lines }) =>
        html`<b class="${standing.tone}">${lines.length}</b> ${standing.title.toLowerCase()}`,
    ),
    'counts',
  );
}

function groupsIn({ lines }: Status): { standing: Standing; lines: StatusLine[] }[] {
  return standings
    .map((standing) => ({
      standing,
      lines: lines.filter((line) => standings.find(({ has }) => has(line)) === standing),
    }))
    .filter((group) => group.lines.length > 0);
}

function itemOf(status: Status, line: StatusLine): Content {
  const { step, topic, remark, details = [] } = line;
  const places = new Map(placedCommits(line).map(({ commit, place }) => [commit.id, place]));
  const request = topicOf(step)?.from?.request;
  const [about, ...trouble] =
    topic?.time === undefined ? [undefined, ...topicFacts(line)] : topicFacts(line);
  const commits = (topic?.commits ?? []).map(
    ({ id, subject }) =>
      html`<code>${shortId(id)}</code> ${subject} ${topic?.inBase?.includes(id) && html`<span class="dim">(in the base)</span>`}${places.get(id) && html`<span class="dim">${places.get(id)}</span>`}`,
  );
  return html`<div class="head">
      <b>${topic ? labelOf(step) : describeStep(step)}</b>
      ${request?.title !== undefined && html`<span>${link(request.url, describeRequest(request))}</span>`}
      ${topic && html`<span class="state">${line.setback ? (line.setback.held ? 'held back' : 'left out') : stateText(status, topic)}</span>`}
    </div>
    ${about && html`<div class="dim">${about}</div>`}
    ${builtOnText(line).map((fact) => html`<div class="dim">${fact}</div>`)}${remark && html`<p class="note"><b>Remark:</b> ${withLinks(remark)}</p>`}${trouble.map((fact) => html`<div class="bad">${fact}</div>`)}
    ${step.note && html`<p class="note">${withLinks(step.note)}</p>`}
    ${list(details, 'commits')}
    ${topic && commits.length > 0 && folded(count(topic.size, 'commit'), list([...commits, ...unlistedText(topic)], 'commits'))}`;
}
