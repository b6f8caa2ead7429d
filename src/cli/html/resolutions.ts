// The page's part on the resolutions that hold lines of their own.
import { reviewCommand } from '../../model/command.ts';
import type { ResolutionList } from '../../model/report.ts';
import { count } from '../../wording.ts';
import { commandText } from '../../words/hints.ts';
import { resolutionFacts, resolutionTitle } from '../phrases/resolutions.ts';
import { type Content, html, shortened } from './markup.ts';

export function resolutionsSection({ branch, resolutions }: ResolutionList): Content {
  const used = resolutions.filter((each) => each.used);
  const rows = resolutions
    .filter(({ newLines }) => newLines.length > 0)
    .sort((one, other) => Number(other.used) - Number(one.used))
    .map(
      (each) => html`<b>${resolutionTitle(each)}</b>
        <span class="${each.used ? 'bad' : 'dim'}">${count(each.newLines.length, 'line')} that neither side had${!each.used && ', not in the last build'}</span>
        <span class="dim">${resolutionFacts(each).join('; ')}</span>
        <code>${commandText(reviewCommand(branch, each.topic))}</code>`,
    );
  return [
    html`<p>${count(resolutions.length, 'resolution')}, of which ${used.length} in the last build, and ${rows.length} with lines that neither side had.</p>`,
    shortened(rows, 'clashes', 4),
  ];
}
