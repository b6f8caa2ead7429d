// --status --all and --graph for a terminal.
import { gateFailures, type BranchStatus } from '../../model/status.ts';
import type { Diagram, DiagramNode } from '../graph/diagram.ts';
import type { Palette } from '../screen/palette.ts';
import { columns, joinLines, padTo, plain } from '../screen/plain-text.ts';
import { marks, paintFor } from './status.ts';

export function renderFamily(family: readonly BranchStatus[], palette: Palette): string {
  const width = Math.max(0, ...family.map(({ branch }) => columns(plain(branch))));
  return joinLines(
    family.map((status) => {
      const name = padTo(plain(status.branch), width);
      const failures = gateFailures(status);
      if (failures.length === 0) return palette.uptodate(`* ${name}  (up-to-date)`);
      return palette.changed(`- ${name}  (stale: ${plain(failures.join('; '))})`);
    }),
  );
}

/** Each branch hangs below what it is built on, with its topics first. */
export function renderTree({ nodes, edges }: Diagram, palette: Palette): string {
  const branches = nodes.filter(({ kind }) => kind === 'current' || kind === 'stale');
  const parentOf = (node: DiagramNode): DiagramNode | undefined =>
    edges.find(({ from, to }) => to === node && from.kind !== 'topic')?.from;
  const drawn = new Set<DiagramNode>();
  const draw = (node: DiagramNode): string[] => {
    drawn.add(node);
    const topics = edges.flatMap(({ from, to, kind, label }) => {
      if (to !== node || kind === 'base') return [];
      return [
        [
          kind === 'include'
            ? `include ${plain(from.name)}`
            : paintFor(kind, palette)(`${marks[kind]} ${plain(from.name)} (${plain(label)})`),
        ],
      ];
    });
    const children = [
      ...topics,
      ...branches.filter((each) => parentOf(each) === node && !drawn.has(each)).map(draw),
    ];
    const state = {
      stale: palette.changed(' (stale)'),
      current: palette.uptodate(' (up-to-date)'),
      base: '',
      topic: '',
    }[node.kind];
    return [
      palette.bold(plain(node.name)) + state,
      ...children.flatMap((block, index) => {
        const [first, rest] = index === children.length - 1 ? ['`-- ', '    '] : ['|-- ', '|   '];
        return block.map((line, row) => (row === 0 ? first : rest) + line);
      }),
    ];
  };
  const roots = nodes.filter((node) => node.kind !== 'topic' && !parentOf(node));
  // Branches in a cycle have no root.
  return joinLines([...roots, ...branches].flatMap((node) => (drawn.has(node) ? [] : draw(node))));
}
