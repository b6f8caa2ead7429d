// One entry of git-aggregator's repos.yaml, as a sheet.
import { AggregatorFile } from './aggregator-file.ts';
import type { ForeignFile, SheetDraft } from './draft.ts';

const deepened = 'a shallow clone is deepened as far as the merges need';
const remarks = new Map([
  ['defaults', deepened],
  ['target', 'the branch has the name that you give it, and --push sends it to --remote'],
  ['fetch_all', 'a commit is fetched by its id'],
  ['shell_command_after', "if you trust it, write it as an 'exec' line; see integration.allowExec"],
]);

export async function readAggregator(file: ForeignFile, draft: SheetDraft): Promise<void> {
  const parsed = await AggregatorFile.read(file);
  const key = draft.choose(parsed.keys);
  const { merges, others } = parsed.entry(key);
  for (const [other, { at, message }] of parsed.broken) {
    draft.warn(at?.line ?? 1, `the entry '${other}' is passed over: ${message}`);
  }
  for (const [index, { line, url, ref, others: extras }] of merges.entries()) {
    for (const extra of extras) draft.leave(extra.line, extra.name, deepened);
    draft.addFrom(line, url, ref, index === 0);
  }
  for (const { line, name, value } of others) {
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    draft.leave(line, `${name}: ${text}`, ...[remarks.get(name) ?? []].flat());
  }
  for (const { line, text } of parsed.comments(key)) draft.comment(line, text);
}
