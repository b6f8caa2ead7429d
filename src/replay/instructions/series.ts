import { posix } from 'node:path';
import { toText, withWindows1252 } from '../../bytes.ts';
import { tidyMessage, treeOf } from '../../git/commit-object.ts';
import { decodeMail } from '../../git/mail.ts';
import type { Repository } from '../../git/repository.ts';
import { isSafePath } from '../../git/tree-object.ts';
import { type Build, tipOf } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import {
  numberRepeats,
  type PatchStep,
  placeUnder,
  type SeriesStep,
  type Step,
} from '../../model/step.ts';
import { encodedMailIn, parsePatchHeader, withDecoded } from '../../patch/header.ts';
import { splitMailbox } from '../../patch/mailbox.ts';
import { badEntry, type Entry, firstArgument } from '../../sheet/syntax.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { count } from '../../wording.ts';
import type { Instruction, StepRules } from './instruction.ts';
import { findFile, readPatch, readSeries } from './read-series.ts';
import { withRecordedFixups } from './recorded-fixups.ts';

export const seriesInstruction: Instruction = {
  usage: 'series [<rev>:]<path>',
  summary: 'apply patches, a commit for each',

  check(entry) {
    const { rev, folder } = splitArgument(entry);
    if (rev !== '' && !rev?.startsWith('-') && (folder === '.' || isSafePath(folder))) return;
    throw badEntry(
      entry,
      undefined,
      `'${firstArgument(entry)}' leaves the tree, or names no commit`,
      "name a folder from the top of the tree, as in 'series debian/patches'",
    );
  },

  async outline(entry, scope) {
    const { rev, folder } = splitArgument(entry);
    const topic = rev === undefined ? undefined : await scope.topic(entry, rev);
    return [{ kind: 'series', ...scope.place(entry), topic, folder }];
  },
};

/** Its patches become steps only when its turn has come, since the folder may not exist before. */
export const seriesRules: StepRules<SeriesStep> = {
  async verify(step, context) {
    if (step.topic?.commit) await readSeries(context, step, step.topic.commit);
  },

  async describe(step, context, tip) {
    const patches = await readSeries(context, step, tip);
    return [count(patches.length, 'patch', 'patches'), ...patches.map(({ file }) => `  ${file}`)];
  },

  async action(step, context) {
    const { repo, build } = context;
    const numbered = numberRepeats();
    const patches = (await readSeries(context, step, tipOf(build))).map(
      ({ file, blob, strip, reverse }): Step => ({
        kind: 'patch',
        ...placeUnder(step, 'series', numbered(file)),
        file,
        blob,
        strip,
        reverse,
      }),
    );
    return {
      kind: 'expand',
      steps: await withFixupsOfPatches(repo, [step.sheet, build.sheet], patches),
    };
  },
};

export const patchRules: StepRules<PatchStep> = {
  async action({ file, blob: listed, strip, reverse }, { repo, build }) {
    const series = build.steps
      .slice(0, build.results.length)
      .findLast((step) => step.kind === 'series');
    // Where the series lies in the tree that it patches, one patch may have edited a later one.
    const edited =
      series &&
      !series.topic &&
      (await findFile(repo, await treeOf(repo, tipOf(build)), posix.join(series.folder, file)));
    const isMailbox = edited && splitMailbox(toText(await readPatch(repo, edited))).length > 1;
    const blob = (!isMailbox && edited) || listed;
    const content = await readPatch(repo, blob);
    if (content.toString('latin1').trim() === '') {
      return { kind: 'passed', reason: { kind: 'empty' } };
    }
    const mail = encodedMailIn(toText(content));
    const header = mail ? withDecoded(mail, await decodeMail(repo, mail)) : toText(content);
    const { message, ...author } = parsePatchHeader(withWindows1252(header), file);
    const base = build.base.commit;
    return {
      kind: 'patch',
      name: file,
      blob,
      strip,
      reverse,
      message: tidyMessage(message),
      author,
      base,
      later: laterMails(build, file),
    };
  },
};

/** Those of the next step's mailbox. They are named `<file>#1`, `<file>#2` and so on, and the last `<file>`. */
function laterMails({ steps, results }: Build, file: string): Oid[] {
  const [, mailbox] = /^(.*)#\d+$/s.exec(file) ?? [];
  const following = mailbox
    ? steps.slice(results.length + 1).filter((step) => step.kind === 'patch')
    : [];
  return following
    .slice(0, following.findIndex((step) => step.file === mailbox) + 1)
    .map(({ blob }) => blob);
}

/** The series may stand in an included sheet, and either sheet may have fixups for its patches. */
async function withFixupsOfPatches(
  repo: Repository,
  sheets: readonly string[],
  patches: Step[],
): Promise<Step[]> {
  let steps = patches;
  for (const sheet of new Set(sheets)) {
    steps = withRecordedFixups(repo, await Fixups.open(repo, sheet), steps);
  }
  return steps;
}

function splitArgument(entry: Entry): { rev: string | undefined; folder: string } {
  const [, rev, folder = ''] = /^(?:([^:]*):)?(.*)$/s.exec(firstArgument(entry)) ?? [];
  return { rev, folder: posix.normalize(folder).replace(/(.)\/$/, '$1') };
}
