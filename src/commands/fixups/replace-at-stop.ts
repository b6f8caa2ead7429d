// Takes out the fixups of an earlier stop whose conflict has just been resolved anew. They stay with
// the old resolution, for whenever that is replayed again.
import { silenced } from '../../context.ts';
import type { Oid } from '../../model/objects.ts';
import { advanceRun, outdateRun } from '../../model/run.ts';
import { describeStep } from '../../model/step.ts';
import { withDryBackends } from '../../replay/backends/backends.ts';
import { idOfFixup } from '../../replay/fixups/of-sheet.ts';
import { fixupsOfLosers } from '../../replay/fixups/outdated.ts';
import type { AtStop } from '../../replay/stops/progress.ts';
import { removeEntries } from '../../sheet/edit.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { keepCommits } from '../../store/kept.ts';
import { shortId } from '../../wording.ts';
import { editSheetOf } from './edited-sheets.ts';
import { sheetsNaming } from './save-fixups.ts';
import { keepingHint } from '../../replay/fixups/keeping-hint.ts';

/** `made` is what the user has left. Returns the stop with all of them named, and the build without them. */
export async function replaceOutdatedFixups(at: AtStop, made: Oid): Promise<AtStop> {
  const { context, run, build } = at;
  const { repo, listener } = context;
  const { outdatedFixups = [], files = [] } = at.stop;
  const all = [...outdatedFixups, ...(await fixupsOfLosers(repo, files, made))];
  const stop = { ...at.stop, outdatedFixups: all };
  const ids = all.filter((id) =>
    build.steps.some((step) => idOfFixup(step) === id && step.origin !== 'carried'),
  );
  // A graduation must leave the sheet as it was if it fails. Its build passes over them.
  if (ids.length === 0 || run.state.pending) return { ...at, stop };

  const reason = 'reintegrate: a conflict was resolved anew';
  await keepCommits(repo, ids, reason);
  const edited = await editSheetOf(silenced(context), build.sheet);
  for (const id of ids) {
    const ref = edited.fixups.holding(id)?.ref;
    if (!ref) continue;
    if ((await sheetsNaming(repo, ref, build.sheet)).length > 0) {
      edited.fixups.ledger.change(id, { state: 'unlisted' });
    } else edited.fixups.retire(id, 'removed');
    edited.fixups.ledger.change(id, { isReplaced: true });
    await edited.set(removeEntries(edited.sheet, (entry) => firstArgument(entry) === ref));
  }
  await edited.save(reason);

  const [step, done] = [build.steps[build.results.length], build.results.length];
  const name = step ? describeStep(step, 'rev') : '';
  for (const id of ids) {
    const effect = await withDryBackends(context, build, (backends) => backends.effectOf(id, made));
    if (effect === 'nothing') continue;
    listener.warn({
      message: `you have resolved '${name}' anew, so the fixup from its earlier stop no longer applies`,
      hints: [
        keepingHint(
          context.settings,
          id,
          `'git show ${shortId(id)}' shows it; if it is still needed, add 'fixup ${shortId(id)}' below '${name}'`,
        ),
      ],
    });
  }
  const steps = build.steps.filter(
    (each, index) => index <= done || !ids.includes(idOfFixup(each) ?? ''),
  );
  run.apply(advanceRun, { ...build, steps });
  // Another branch of the run may include this sheet.
  if (run.state.builds.length > 1) run.apply(outdateRun, 'sheets');
  return { ...at, stop, build: run.build(build.branch) };
}
