import { fatal, Fatal, type Problem } from '../problem.ts';
import { isAggregatorFile } from './aggregator-file.ts';
import { readAggregator } from './aggregator.ts';
import { readAssembly } from './assembly.ts';
import { type ForeignFile, SheetDraft } from './draft.ts';
import { readPatchy } from './patchy.ts';
import { readReintegrate } from './reintegrate-script.ts';
import { readTrees } from './trees.ts';

// Turns another tool's file into the text of a sheet. Nothing in it is run.
const formats: {
  isIt: Pick<RegExp, 'test'>;
  hasEntries?: true;
  read: (file: ForeignFile, draft: SheetDraft) => void | Promise<void>;
}[] = [
  { isIt: /^\S*Reintegrate\S* .*<<.?EOF|<<\\EOF$/m, read: readReintegrate },
  { isIt: /^[ \t]*["']?(repo|remote-branch|pull-requests)["']?[ \t]*=/im, read: readPatchy },
  { isIt: { test: isAggregatorFile }, hasEntries: true, read: readAggregator },
  {
    isIt: /^[ \t]*(stage|rebase|base|merge)[ \t]+\S+[ \t]+[^\s#-]/im,
    hasEntries: true,
    read: readAssembly,
  },
  { isIt: /^[ \t]*[^\s#]+[ \t]+(git[ \t]+)?[^\s#]+#\S/m, read: readTrees },
];

export async function convertFile(
  file: ForeignFile,
): Promise<{ text: string; warnings: Problem[] }> {
  const format = formats.find(({ isIt }) => isIt.test(file.text));
  if (!format) {
    throw fatal(
      `${file.source} is in no format that --import knows`,
      "it reads git-aggregator's repos.yaml, patchy's config.toml, .gitassembly, linux-next's Next/Trees and the output of git.git's Reintegrate",
      'for a sheet, use --file',
    );
  }
  if (file.entry !== undefined && !format.hasEntries) {
    throw fatal(`${file.source} describes only one branch`, 'leave out --entry');
  }
  const draft = new SheetDraft(file);
  await format.read(file, draft);
  if (draft.isEmpty) {
    throw new Fatal([
      ...draft.warnings,
      { message: `${file.source} has nothing to merge`, hints: ['the stored sheet is unchanged'] },
    ]);
  }
  return { text: draft.text, warnings: draft.warnings };
}
