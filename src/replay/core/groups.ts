// A group is a step with the fixups below it. It makes at most one commit, and is in the result
// or left out as a whole.
interface Kind {
  instruction: string;
}

/** The index of the step that leads the group of step `index`. */
export function groupStart(steps: readonly Kind[], index: number): number {
  let start = index;
  while (start > 0 && steps[start]?.instruction === 'fixup') start--;
  return start;
}

/** The index after the last step of that group. */
export function groupEnd(steps: readonly Kind[], index: number): number {
  let end = index + 1;
  while (steps[end]?.instruction === 'fixup') end++;
  return end;
}
