import type { Forecast } from '../../model/forecast.ts';
import { count } from '../../wording.ts';
import { clashState } from '../phrases/clashes.ts';
import { joinLines } from '../screen/plain-text.ts';
import { dotString, mermaidString } from './formats.ts';

// --conflicts as Graphviz and as Mermaid. A settled conflict is dashed.
export function clashesDot(forecast: Forecast): string {
  const { names, edges } = graphOf(forecast);
  return joinLines([
    'graph conflicts {',
    '  rankdir=LR; node [shape=box, style=rounded, fontname=Helvetica, height=0.3];',
    '  edge [fontname=Helvetica, fontsize=10];',
    ...names.map(
      (name, index) =>
        `  n${index} [label=${dotString(name)}${index === 0 ? ', penwidth=2' : ''}];`,
    ),
    ...edges.map(
      ({ from, to, label, isOpen }) =>
        `  n${from} -- n${to} [label=${dotString(label)}, ${isOpen ? 'color="#dc2626"' : 'style=dashed'}];`,
    ),
    '}',
  ]);
}

export function clashesMermaid(forecast: Forecast): string {
  const { names, edges } = graphOf(forecast);
  return joinLines([
    'flowchart LR',
    ...names.map(
      (name, index) =>
        `  n${index}${index === 0 ? `[[${mermaidString(name)}]]` : `[${mermaidString(name)}]`}`,
    ),
    ...edges.map(
      ({ from, to, label, isOpen }) =>
        `  n${from} ${isOpen ? '===' : '-.-'}|${mermaidString(label)}| n${to}`,
    ),
  ]);
}

/** The base is the first node. */
function graphOf({ base, clashes }: Forecast): {
  names: string[];
  edges: { from: number; to: number; label: string; isOpen: boolean }[];
} {
  const names = [base, ...new Set(clashes.flatMap(({ topics }) => topics))];
  const edges = clashes.map((clash) => {
    const [to = 0, from = 0] = clash.topics.map((name) => names.lastIndexOf(name)).reverse();
    const { files, settledBy } = clash;
    const what = files.length > 1 ? count(files.length, 'file') : (files[0] ?? clashState(clash));
    return { from, to, label: settledBy ? `${what} (settled)` : what, isOpen: !settledBy };
  });
  return { names, edges };
}
