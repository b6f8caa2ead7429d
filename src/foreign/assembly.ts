import { withoutPrefix } from '../model/topic.ts';
import { quote } from '../wording.ts';
import { type ForeignFile, rowsOf, type SheetDraft } from './draft.ts';

const neverRebased = 'a sheet never rewrites a branch of yours';

// git-assembler's .gitassembly: rules for any number of branches.
export function readAssembly({ text, prefix }: ForeignFile, draft: SheetDraft): void {
  const rows = rowsOf(text, /#/).map(({ words: [rule = '', branch = '', ...revs], ...place }) => ({
    ...place,
    rule: rule.toLowerCase(),
    branch,
    revs,
  }));
  for (const { line, rule, branch, revs } of rows.filter((row) => row.rule !== '')) {
    const isWhole =
      rule === 'target' ? branch !== '' : rule === 'merge' ? revs.length > 0 : revs.length === 1;
    if (!['target', 'base', 'stage', 'rebase', 'merge'].includes(rule)) {
      throw draft.error(
        line,
        `unknown rule '${rule}'`,
        'the rules are: target, base, stage, rebase, merge',
      );
    }
    if (!isWhole) {
      throw draft.error(line, `'${rule}' has the wrong number of branches`, 'correct that line');
    }
  }
  const rules = rows.filter(({ rule }) => rule !== '' && rule !== 'target');
  const chosen = draft.choose([...new Set(rules.map(({ branch }) => branch))]);
  const own = rules.filter(({ branch }) => branch === chosen);
  const local = (rev: string): string => withoutPrefix(prefix, rev.replace(/^remotes\//, ''));

  for (const { line, rule, revs } of own.filter((row) => row.rule !== 'merge')) {
    if (rule === 'rebase') {
      draft.leave(line, `rebase ${chosen} ${revs.join(' ')}`, neverRebased);
    } else draft.add(line, 'base', revs.map(local));
    if (rule === 'base') {
      draft.warn(
        line,
        'each rebuild starts from this base again',
        "to keep the branch's history, remove the 'base' line once the branch is there",
      );
    }
  }
  for (const { line, revs } of own.filter(({ rule }) => rule === 'merge')) {
    for (const rev of revs) draft.add(line, 'merge', [local(rev)]);
  }
  const others = new Set<string>();
  for (const { line, rule, branch, revs, comment } of rows) {
    if (comment && (rule === '' || branch === chosen)) draft.comment(line, comment);
    if (rule === 'target') {
      draft.leave(line, 'target', 'name the branch on the command line, or use --all');
    } else if (rule === 'rebase' && branch !== chosen) {
      draft.leave(line, `rebase ${branch} ${revs.join(' ')}`, neverRebased);
    } else if (rule !== '' && branch !== chosen && !others.has(branch)) {
      others.add(branch);
      draft.warn(
        line,
        `the rules of '${branch}' need a sheet of their own`,
        `import them with --entry=${quote(branch)} ${quote(branch)}`,
      );
    }
  }
}
