// A step's reason as a sentence. Reports, JSON, comments and records all have this one.
import type { Reason } from '../model/reason.ts';
import type { Change } from '../model/report.ts';
import type { StepResult } from '../model/result.ts';
import { revLabel } from '../model/topic.ts';
import { describeViolation } from '../model/violation.ts';
import { quote, shortId } from '../wording.ts';

/** Empty if it has no reason. */
export function reasonText({
  reason,
  conflictsWith = [],
  suggested,
}: Pick<StepResult, 'reason' | 'conflictsWith' | 'suggested'>): string {
  if (!reason) return '';
  const { fixup, olderFailsToo } = reason;
  return `${fixup ? `${fixup}: ` : ''}${sentenceFor(reason, conflictsWith)}${suggested ? '; a suggestion is waiting' : ''}${olderFailsToo ? '; its last built version fails too' : ''}`;
}

/** Why a step is no longer in the branch; undefined if it is. */
export function droppedText({ why }: Change): string | undefined {
  if (why === 'landed') return 'landed, and no longer in the sheet';
  return why === 'not in the sheet' ? 'no longer in the sheet' : why && reasonText(why);
}

const wouldReplay = 'recorded resolutions settle it, given --autocontinue';

const fixed = {
  skipped: 'skipped with --skip',
  unreachable: 'its source could not be fetched',
  unfetched: 'it has not been fetched',
  missing: 'it was not found',
  'moved-off': 'HEAD was moved off it at a pause',
  empty: 'the patch is empty',
  'no-change': 'no change',
  'would-replay': wouldReplay,
  'would-pause': 'a rebuild would wait here',
  'would-run': 'a dry run runs no commands',
  fuzz: 'applied with fuzz',
  'three-way': 'applied by a three-way merge',
};

// prettier-ignore
function sentenceFor(reason: Reason, culprits: readonly string[]): string {
  const reverted = `it was reverted by ${'by' in reason ? shortId(reason.by) : ''}`;
  switch (reason.kind) {
    case 'conflict': {
      const names = culprits.map((name) => revLabel(name)).join(', ');
      const more = reason.isSettled ? wouldReplay : reason.ruleFailure;
      return `it conflicts${names && ` with ${names}`}${more ? `; ${more}` : ''}`;
    }
    case 'test': return `it fails the test${reason.log ? `; see ${reason.log}` : ''}`;
    case 'lead-left-out': return `'${reason.name}' is left out`;
    case 'lead-empty': return `'${reason.name}' made no commit to fold it into`;
    case 'needs-left-out': return `it needs '${reason.name}', which is left out`;
    case 'needs-absent': return `it needs '${reason.name}', which is not in the build`;
    case 'overtaken': return `both its topics are in '${reason.name}', which has changed those lines`;
    case 'built-on': return `it is built on ${reason.name}, which is ${reason.isHeld ? 'held back' : 'left out'}`;
    case 'forbidden': return describeViolation(reason.violation).join('\n');
    case 'landed': return `landed by ${reason.by}`;
    case 'for-namesake': return `it was made for an earlier '${reason.name}', which has landed`;
    case 'for-other-resolution': return `it was made with another resolution of '${reason.name}'`;
    case 'dropped-elsewhere': return `it was dropped in '${reason.name}'`;
    case 'reverted': return `${reason.below ? `it is built on '${reason.below}', which was reverted by ${shortId(reason.by)}; have it rebased or, to bring both back` : `${reverted}; to bring it back whole`}, add ${reason.rev ? `the line 'merge ${quote(reason.rev)} --reapply'` : '--reapply to its line'}`;
    case 'reverted-with-more': return `${reverted}, along with commits that it lacks and that --reapply would bring back; have it recreated with 'git rebase --no-ff'`;
    case 'reverted-again': return `${reverted} after its line got --reapply; to undo that too, use --park=${quote(reason.topic)}, and --add it again`;
    case 'reverted-as-held': return `${reverted} in that very version`;
    case 'reverted-meanwhile': return `${reverted}, which this build brings in`;
    case 'rewritten': return `it was rewritten since ${shortId(reason.from)} went in${reason.hasLanded ? `, and has landed in its new form; to be rid of the old one, use --revert=${quote(reason.topic)} or --rewind` : `; merge ${shortId(reason.to)} by hand or, once no old commit is left in it ('git rebase --no-ff'), use --revert=${quote(reason.topic)} and --add it again`}`;
    case 'text': return reason.text;
    default: return fixed[reason.kind];
  }
}
