// What each topic of a status is built on, and what the maintainer has remarked on it.
import type { Context } from '../../context.ts';
import type { Status } from '../../model/status.ts';
import { isMerge, labelOf, type Line } from '../../model/step.ts';
import { findStacks } from '../../replay/landing/stacks.ts';
import { peekAtSheet } from '../../replay/plan/read-sheet.ts';

export async function withStacks<Each extends Status>(
  context: Context,
  status: Each,
): Promise<Each> {
  const merges = status.lines.map(({ step }) => step).filter(isMerge);
  const floor = status.home?.commit;
  const stacks =
    floor &&
    (await findStacks(
      context,
      floor,
      new Map(
        status.lines.flatMap(({ step, topic }) =>
          isMerge(step) ? [[step.topic, topic?.landedUpTo ?? []]] : [],
        ),
      ),
    ));
  const names = new Map(merges.map((step) => [step.topic.id, labelOf(step)]));
  const remarkOf = await remarksIn(context, merges);
  const lines = status.lines.map((line) => {
    const { step, topic } = line;
    if (!topic || !isMerge(step)) return line;
    const { below = [], own } = (stacks && stacks.get(step.topic)) || {};
    const buildsOn = below.map((id) => names.get(id) ?? id);
    return { ...line, remark: remarkOf(step), topic: { ...topic, buildsOn, own } };
  });
  return { ...status, lines };
}

/** A remark is read from the sheet, so that no build and no commit has it. */
async function remarksIn(
  context: Context,
  steps: readonly Line[],
): Promise<(step: Line) => string | undefined> {
  const remarks = new Map<string, string>();
  for (const name of new Set(steps.map(({ sheet }) => sheet))) {
    for (const { line, comment } of (await peekAtSheet(context, name))?.entries ?? []) {
      remarks.set(`${name} ${line}`, comment.replace(/^\s*#+/, '').trim());
    }
  }
  return ({ sheet, line }) => remarks.get(`${sheet} ${line}`) || undefined;
}
