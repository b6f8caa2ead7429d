// --graduate and --revert: each starts a run, and changes a sheet if that run is published.

import { type Context, silenced, withSettings } from '../context.ts';
import type { Build } from '../model/build.ts';
import type { RunReport } from '../model/run.ts';
import { isMerge } from '../model/step.ts';
import { isNamed } from '../model/topic.ts';
import { requireCleanWorkTree } from '../replay/checkout/preflight.ts';
import { outlineSheet } from '../replay/plan/outline.ts';
import type { Sheet } from '../sheet/syntax.ts';
import { findSheet } from '../store/sheets.ts';
import { TopicEditor } from './change/topic-editor.ts';
import { editSheetOf } from './fixups/edited-sheets.ts';
import { addGraduate, findGraduates, warnOfUntried } from './move/graduate.ts';
import { revertingSteps } from './move/revert.ts';
import { refuseUnasked } from './move/unasked.ts';
import { applyTo, rebuild } from './rebuild.ts';

export async function graduate(
  caller: Context,
  from: Sheet,
  topics: readonly string[],
  onto: string,
): Promise<RunReport> {
  const { repo, settings } = caller;
  if (settings.checkout) await requireCleanWorkTree(repo);
  const { graduates, steps } = await findGraduates(caller, from, topics, onto);
  const context = withSettings(caller, { graduates: graduates.map(({ merge }) => merge.topic.id) });
  const check = async (build: Build): Promise<void> => {
    await refuseUnasked(context, build, { name: from.name, steps });
    await warnOfUntried(context, build, { name: from.name, steps });
  };
  if (!(await findSheet(repo, onto))) {
    // A fixup of two of them is there once.
    const wanted = new Set(graduates.flatMap(({ merge, fixups }) => [merge, ...fixups]));
    return applyTo(context, from, { onto, only: () => [...wanted] }, { check });
  }
  const edited = await editSheetOf(context, onto);
  for (const each of graduates) await addGraduate(context, edited, each);
  const outputs = settings.outputs && { ...settings.outputs, name: onto };
  return rebuild(withSettings(context, { outputs }), edited.sheet, {
    check,
    pending: await edited.pending(),
  });
}

export async function revert(
  context: Context,
  sheet: Sheet,
  topics: readonly string[],
): Promise<RunReport> {
  const { settings } = context;
  const { name } = sheet;
  if (settings.checkout) await requireCleanWorkTree(context.repo);
  const steps = await revertingSteps(context, sheet, topics);
  const lines = (await outlineSheet(silenced(context), sheet)).steps.filter(isMerge);
  const edited = await editSheetOf(context, name);
  for (const topic of topics) {
    // A topic that the sheet no longer has needs no parking, and another sheet is not ours to change.
    if (!lines.some((step) => step.sheet === name && isNamed(step.topic, topic, settings.prefix))) {
      continue;
    }
    await edited.set(
      (await TopicEditor.open(silenced(context), edited.sheet, topic)).parkAsReverted(),
    );
  }
  // Half of a revert is worse than none.
  return applyTo(
    withSettings(context, { onFailure: 'stop' }),
    edited.sheet,
    { onto: name, only: () => steps },
    { pending: await edited.pending() },
  );
}
