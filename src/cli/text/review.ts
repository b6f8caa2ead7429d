// --resolutions and --why for a terminal.
import type { ResolutionList, Why } from '../../model/report.ts';
import { count, shortId } from '../../wording.ts';
import { resolutionFacts, resolutionTitle } from '../phrases/resolutions.ts';
import type { Palette } from '../screen/palette.ts';
import { joinLines, plain } from '../screen/plain-text.ts';
import { renderPatch } from './patch.ts';

export function renderResolutions(
  { branch, resolutions }: ResolutionList,
  palette: Palette,
): string {
  if (resolutions.length === 0) return `${plain(branch)} has no such resolutions.\n`;
  return joinLines(
    resolutions.flatMap((resolution) => {
      const { id, used, newLines, patch } = resolution;
      const state = used ? palette.good('in the last build') : palette.dim('not in the last build');
      const own =
        newLines.length > 0 ? [`${count(newLines.length, 'line')} that neither side had`] : [];
      return [
        `${palette.warn(id)} ${palette.bold(plain(resolutionTitle(resolution)))} (${state})`,
        ...resolutionFacts(resolution).map((fact) => palette.dim(`    ${plain(fact)}`)),
        ...own.map((text) => palette.warn(`    ${text}`)),
        ...(patch ? ['', ...renderPatch(patch, palette, newLines), ''] : []),
      ];
    }),
  );
}

export function renderWhy({ branch, commit, path, line, origins }: Why, palette: Palette): string {
  const place = line === undefined ? path : `${path}:${line}`;
  return joinLines([
    palette.bold(plain(`${place} in ${branch} (${shortId(commit)})`)),
    ...origins.flatMap(({ kind, topic, author, subject, detail, commit: id }) => {
      const what = {
        base: `the base, ${topic ?? ''}`,
        topic: topic === undefined ? 'a topic' : `the topic ${topic}`,
        resolution: `${detail ?? 'a resolution'} of ${topic ?? ''}`,
        fixup: `a fixup of ${topic ?? ''}`,
        rule: `${detail ?? 'a rule'}, at ${topic ?? ''}`,
        patch: `the patch ${topic ?? ''}`,
        exec: `the command '${topic ?? ''}'`,
        hand: 'a commit by hand',
      }[kind];
      return [
        `  ${plain(`${what}, by ${author}`)}`,
        `      ${palette.warn(shortId(id))} ${palette.dim(plain(subject))}`,
      ];
    }),
  ]);
}
