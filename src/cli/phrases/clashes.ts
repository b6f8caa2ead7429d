import type { Clash, Forecast } from '../../model/forecast.ts';
import { count } from '../../wording.ts';

// The words that the reports of --conflicts share. None is escaped yet.
const filesListed = 10;

export function clashState({ settledBy, files }: Clash): string {
  if (files.length === 0) return 'cannot be merged';
  return settledBy ? `settled by a ${settledBy}` : 'open';
}

export function clashFiles({ files }: Clash): string[] {
  return [
    ...files.slice(0, filesListed),
    ...(files.length > filesListed ? [`and ${files.length - filesListed} more`] : []),
  ];
}

/** The open ones come first. */
export function clashSections({ base, clashes }: Forecast): { title: string; clashes: Clash[] }[] {
  const sorted = clashes.toSorted(
    (one, other) => Number(!other.settledBy) - Number(!one.settledBy),
  );
  return [`With the base, ${base}`, 'With each other']
    .map((title, index) => ({
      title,
      clashes: sorted.filter(({ topics }) => topics.length === index + 1),
    }))
    .filter((section) => section.clashes.length > 0);
}

export function clashSummary({ topics, clashes }: Forecast): string {
  const open = clashes.filter(({ settledBy }) => !settledBy).length;
  const among = `among ${count(topics.length, 'topic')}`;
  return clashes.length === 0
    ? `No conflict ${among}.`
    : `${count(clashes.length, 'conflict')} ${among}; ${open === 0 ? 'all are settled' : `${open} open`}.`;
}

export function cleanTitle({ topics, clean }: Forecast): string {
  return `${clean.length} of ${count(topics.length, 'topic')} can land together`;
}
