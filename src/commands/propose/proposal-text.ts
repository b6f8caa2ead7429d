// What a proposal says. It has nothing that changes from night to night, and all foreign text is code.
import type { ForgePlace } from '../../forge/place.ts';
import type { BuiltStep } from '../../model/build.ts';
import { describeOwnLines } from '../../model/conflict.ts';
import { inert } from '../../model/inert-text.ts';
import type { PassedOver, PullRequest } from '../../model/source.ts';
import { describeStep, labelOf, topicOf } from '../../model/step.ts';
import { shortId } from '../../wording.ts';
import {
  code,
  mentionOf,
  mentionOfRequest,
  reviewText,
  whyLeftOut,
} from '../sources/comment-text.ts';
import type { Contents } from './contents.ts';
import type { Version } from './versions.ts';

const newest = 'The newest version of ';

export function proposalTitle(branch: string): string {
  return inert(`Combine the topics of ${branch}`);
}

export function proposalText(place: ForgePlace, contents: Contents): string {
  const { build, topics, takenOut, otherSteps, leftOut, passedOver, resolutions } = contents;
  const present = (topic: Version): string => {
    const shortfall = passedOver.find(({ request }) => isRequest(topic, request));
    const isHeld = leftOut.some(({ step }) => topicOf(step)?.id === topic.id);
    const remarks = [
      topic.isIndirect &&
        `as part of another topic${shortfall ? `, though ${code(shortfall.why)}` : ''}`,
      !topic.isIndirect && (isHeld || shortfall) && 'held back',
      (topic.unpinned ?? topic.commit) !== topic.commit && 'pinned',
      takenOut.has(topic) && 'but some or all of its change was taken out or rewritten',
    ];
    return [
      `${mentionOf(place, topic)} at ${shortId(topic.commit)}`,
      ...remarks.filter(Boolean),
    ].join(', ');
  };
  const unmatched = ({ request, why }: PassedOver): string | [] => {
    const topic = topics.find((each) => isRequest(each, request));
    if (topic?.isIndirect) return [];
    return `${topic ? newest : ''}${mentionOfRequest(place, request)}: ${code(why)}`;
  };
  const absent = (built: BuiltStep): string => {
    const topic = topicOf(built.step);
    const name = topic ? mentionOf(place, topic) : code(labelOf(built.step, 'rev'));
    return `${built.result.held ? newest : ''}${name}: ${whyLeftOut(place, build, built)}`;
  };
  // GitHub takes 65,536 characters, of which people need some too.
  return [
    `${code(build.branch)} is rebuilt from its sheet, and this part of the text with it.`,
    list(
      'In',
      [
        ...topics.map(present),
        ...otherSteps.map((step) => code(describeStep(step, 'rev'))),
        ...(contents.hasWorkByHand ? ['commits by hand, on top of the build'] : []),
      ],
      32_000,
    ),
    list('Left out', [...leftOut.map(absent), ...passedOver.flatMap(unmatched)], 12_000),
    list(
      'Resolutions with lines of their own',
      resolutions.map(({ newLines, fixups, ...resolution }) => {
        const what = describeOwnLines({ ...resolution, newLines: newLines.length }, fixups);
        return `${code(what)}; to see it, run ${reviewText(build.branch, resolution.topic)}`;
      }),
      6000,
    ),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function landedText(place: ForgePlace, proposal: number, target: string): string {
  const mention = mentionOfRequest(place, { number: proposal, project: place.project });
  return `This request has landed in ${code(target)} as part of ${mention}.`;
}

function isRequest({ from }: Version, { number, project }: PullRequest): boolean {
  return from?.request?.number === number && from.request.project === project;
}

function list(heading: string, items: readonly string[], room: number): string {
  let size = 0;
  // Each line also has its digest.
  const shown = items.filter((item) => (size += item.length + 9) <= room);
  const rest = items.length > shown.length ? [`and ${items.length - shown.length} more`] : [];
  const lines = [...shown, ...rest].map((item) => `- ${item}`);
  return items.length > 0 ? `### ${heading} (${items.length})\n\n${lines.join('\n')}` : '';
}
