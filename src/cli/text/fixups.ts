// --fixups for a terminal.
import type { FixupList } from '../../model/report.ts';
import { shortId } from '../../wording.ts';
import type { Palette } from '../screen/palette.ts';
import { joinLines, plain } from '../screen/plain-text.ts';
import { renderPatch } from './patch.ts';

export function renderFixups({ branch, fixups }: FixupList, palette: Palette): string {
  if (fixups.length === 0) return `${plain(branch)} has no fixups.\n`;
  return joinLines(
    fixups.flatMap(({ topic, partner, commit, files, used, ref, madeOn, patch }) => {
      const title = palette.bold(plain(topic)) + (partner ? ` with ${plain(partner)}` : '');
      const state = used
        ? palette.good('in the last build')
        : palette.warn('not in the last build');
      const home = madeOn === undefined ? ref : `goes with a resolution made on ${madeOn}`;
      return [
        `${palette.warn(shortId(commit))} ${title} (${state})`,
        ...(home ? [palette.dim(`    ${plain(home)}`)] : []),
        ...files.map((file) => `    ${plain(file)}`),
        ...(patch ? ['', ...renderPatch(patch, palette), ''] : []),
      ];
    }),
  );
}
