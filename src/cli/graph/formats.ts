// --graph as Graphviz and as Mermaid. Names appear only inside escaped labels.
import { joinLines, plain } from '../screen/plain-text.ts';
import type { Diagram, DiagramEdge, DiagramNode } from './diagram.ts';

const fills: Record<DiagramNode['kind'], string> = {
  base: '#e5e7eb',
  current: '#bbf7d0',
  stale: '#fde68a',
  topic: '#ffffff',
};

const strokes: Record<DiagramEdge['kind'], string> = {
  base: '#111827',
  include: '#6b7280',
  merged: '#2563eb',
  'up-to-date': '#15803d',
  changed: '#b45309',
  missing: '#dc2626',
};

export function renderDot({ nodes, edges }: Diagram): string {
  return joinLines([
    'digraph reintegrate {',
    '  rankdir=LR; nodesep=0.15;',
    '  node [shape=box, style="rounded,filled", fontname=Helvetica, height=0.3];',
    '  edge [fontname=Helvetica, fontsize=10];',
    ...nodes.map(
      (node) =>
        `  ${node.id} [label=${dotString(labelFor(node))}, fillcolor="${fills[node.kind]}"${node.kind === 'topic' ? ', fontsize=11' : ', penwidth=2'}];`,
    ),
    ...edges.map(
      ({ from, to, kind, label }) =>
        `  ${from.id} -> ${to.id} [label=${dotString(label)}, color="${strokes[kind]}", fontcolor="${strokes[kind]}"${kind === 'base' ? ', penwidth=2, weight=10' : ''}];`,
    ),
    '}',
  ]);
}

export function renderMermaid({ nodes, edges }: Diagram): string {
  return joinLines([
    'flowchart LR',
    ...nodes.map((node) => `  ${node.id}[${mermaidString(labelFor(node))}]:::${node.kind}`),
    ...edges.map(
      ({ from, to, kind, label }) =>
        `  ${from.id} ${kind === 'base' ? '==>' : '-->'}|${mermaidString(label)}| ${to.id}`,
    ),
    ...Object.entries(fills).map(([kind, fill]) => `  classDef ${kind} fill:${fill},color:#111827`),
  ]);
}

function labelFor({ name, kind }: DiagramNode): string {
  return kind === 'stale' ? `${name} (stale)` : name;
}

export function dotString(text: string): string {
  return `"${plain(text).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`;
}

export function mermaidString(text: string): string {
  return `"${plain(text).replace(/[^\w /.,()\u0080-\uffff-]/g, (character) => `#${character.charCodeAt(0)};`)}"`;
}
