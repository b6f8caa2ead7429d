// --graduate and --revert: each changes a sheet, if there is one, and then starts a run.
import { type Context, silenced, withSettings } from '../context.ts';
import type { RunReport } from '../model/run.ts';
import { isMerge } from '../model/step.ts';
import { isNamed } from '../model/topic.ts';
import { requireCleanWorkTree } from '../replay/checkout/preflight.ts';
import { outlineSheet } from '../replay/plan/outline.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import type { Sheet } from '../sheet/syntax.ts';
import { findSheet } from '../store/sheets.ts';
import { TopicEditor } from './change/topic-editor.ts';
import { editSheetOf } from './fixups/edited-sheets.ts';
import { graduateToSheet, graduatingSteps } from './move/graduate.ts';
import { revertingSteps } from './move/revert.ts';
import { applyTo, rebuild } from './rebuild.ts';

export async function graduate(
  context: Context,
  from: Sheet,
  topic: string,
  onto: string,
): Promise<RunReport> {
  const { repo, settings } = context;
  if (settings.checkout) await requireCleanWorkTree(repo);
  if (!(await findSheet(repo, onto))) {
    const steps = await graduatingSteps(context, from, topic, onto);
    return applyTo(context, from, { onto, only: () => steps });
  }
  const outputs = settings.outputs && { ...settings.outputs, name: onto };
  return rebuild(
    withSettings(context, { outputs }),
    await graduateToSheet(context, from, topic, onto),
  );
}

export async function revert(context: Context, sheet: Sheet, topic: string): Promise<RunReport> {
  const { settings } = context;
  const { name } = sheet;
  if (settings.checkout) await requireCleanWorkTree(context.repo);
  const steps = await revertingSteps(context, sheet, topic);
  const lines = (await outlineSheet(silenced(context), sheet)).steps.filter(isMerge);
  // A topic that the sheet no longer has needs no parking, and another sheet is not ours to change.
  if (lines.some((step) => step.sheet === name && isNamed(step.topic, topic, settings.prefix))) {
    const edited = await editSheetOf(context, name);
    await edited.set((await TopicEditor.open(context, sheet, topic)).park());
    await edited.save(`reintegrate: update ${name}`);
  }
  // Half of a revert is worse than none.
  return applyTo(withSettings(context, { onFailure: 'stop' }), await loadSheet(context, name), {
    onto: name,
    only: () => steps,
  });
}
