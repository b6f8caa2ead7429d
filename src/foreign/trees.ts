import { type ForeignFile, rowsOf, type SheetDraft } from './draft.ts';

// linux-next's Next/Trees: a name, maybe a type, and url#branch. The first tree is the base.
export function readTrees({ text }: ForeignFile, draft: SheetDraft): void {
  for (const { line, words, comment } of rowsOf(text)) {
    const [name = '', ...rest] = words;
    const [type, place = ''] = rest.length === 1 ? ['git', ...rest] : rest;
    const [, url, branch = 'HEAD'] = /^([^#]*[:/][^#]*)(?:#(.+))?$/.exec(place) ?? [];
    const isTree = url !== undefined && type?.toLowerCase() === 'git' && rest.length <= 2;
    if (comment && !isTree) draft.comment(line, comment);
    if (isTree) {
      draft.addFrom(line, url, branch, draft.isEmpty);
      draft.comment(line, `# ${name} ${comment}`);
    } else if (!/^(|Trees included.*|Name\s.*Url|[-\s]+)$/i.test(words.join(' '))) {
      const hints = type === 'quilt' ? ["commit its patches, and add a 'series' line"] : [];
      draft.leave(line, words.join(' '), ...hints);
    }
  }
}
