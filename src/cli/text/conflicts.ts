import type { Forecast } from '../../model/forecast.ts';
import {
  clashFiles,
  clashSections,
  clashState,
  clashSummary,
  cleanTitle,
} from '../phrases/clashes.ts';
import type { Palette } from '../screen/palette.ts';
import { joinLines, plain, wrap } from '../screen/plain-text.ts';

// --conflicts as text.
export function renderClashes(
  forecast: Forecast,
  palette: Palette,
  width: number | undefined,
): string {
  const sections = clashSections(forecast).flatMap(({ title, clashes }) => [
    palette.bold(plain(`${title}:`)),
    ...clashes.flatMap((clash) => [
      `  ${plain(clash.topics.join(' and '))}  ${(clash.settledBy ? palette.dim : palette.bad)(`(${clashState(clash)})`)}`,
      ...clashFiles(clash).map((path) => `      ${plain(path)}`),
    ]),
    '',
  ]);
  const clean =
    forecast.clean.length > 0
      ? [
          palette.bold(`${cleanTitle(forecast)}:`),
          ...wrap(`  ${plain(forecast.clean.join(' '))}`, width),
          '',
        ]
      : [];
  return joinLines([...sections, ...clean, clashSummary(forecast)]);
}
