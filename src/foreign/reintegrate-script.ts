import { splitRev } from '../model/topic.ts';
import type { ForeignFile, SheetDraft } from './draft.ts';

// What git.git's Reintegrate prints: a shell script, with a topic on each line of a here-document.
const scaffolding = /^(#!.*|case .*|1,-u.*|\s*exec .*|esac|.*<<.?EOF.?|)$/;

export function readReintegrate({ text, fixes }: ForeignFile, draft: SheetDraft): void {
  const rows = text.split('\n');
  const start = rows.findIndex((row) => /<<.?EOF/.test(row));
  const end = rows.findIndex((row, index) => index > start && row.trim() === 'EOF');
  if (end < 0) {
    throw draft.error(
      start + 1,
      'the list of topics has no end',
      "check that the file is whole: it ends with 'EOF'",
    );
  }
  const range = rows.slice(0, start).findIndex((row) => /^# \S+\.\.\S*$/.test(row));
  if (range < 0) {
    draft.warn(
      start + 1,
      'the script names no base, so the sheet adds to the branch',
      "to start from a base, add 'base <rev>' with --edit",
    );
  }

  for (const [index, row] of rows.entries()) {
    const line = index + 1;
    if (index === range) draft.add(line, 'base', [row.slice(2, row.indexOf('..'))]);
    else if (index > start && index < end) readStep(row.trim(), line, fixes, draft);
    else if (index === end || scaffolding.test(row)) continue;
    else if (row.startsWith('#')) draft.comment(line, row);
    else draft.leave(line, row.trim());
  }
  if (fixes.size === 0) {
    draft.warn(
      start + 1,
      'this clone has no refs/merge-fix/*, so the sheet has no fixups',
      'if there are any, fetch them and import again',
    );
  }
}

function readStep(row: string, line: number, fixes: ReadonlySet<string>, draft: SheetDraft): void {
  const [, name = '', rest = ''] = /^(\S*)\s*(.*)$/.exec(row) ?? [];
  if (name === '') return;
  if (name === '###') draft.add(line, 'commit', [], row);
  else if (name === '#cocci') draft.leave(line, row, "write it as an 'exec' line");
  else if (name.startsWith('#')) draft.comment(line, row);
  else if (/^(#|\d\d-\d\d|$|pick( |$))/.test(rest)) {
    draft.add(line, rest.startsWith('pick') ? 'pick' : 'merge', [name]);
    if (rest) draft.comment(line, `# ${rest.replace(/^(#|pick) ?/, '')}`);
    const fix = [name, splitRev(name).name]
      .map((topic) => `refs/merge-fix/${topic}`)
      .find((ref) => fixes.has(ref));
    if (fix) draft.add(line, 'fixup', [fix]);
  } else draft.leave(line, row);
}
