// A family as nodes and edges, which each graph format draws in its own way.
import type { Relative } from '../../commands/status/family.ts';
import type { TopicState } from '../../commands/status/status.ts';
import { branchIn } from '../../replay/plan/outline.ts';
import { labelOf } from '../../store/step.ts';
import { stateText } from '../phrases/phrases.ts';

export interface DiagramNode {
  id: string;
  name: string;
  kind: 'base' | 'current' | 'stale' | 'topic';
}

export interface DiagramEdge {
  from: DiagramNode;
  to: DiagramNode;
  kind: 'base' | 'include' | TopicState;
  label: string;
}

export interface Diagram {
  nodes: DiagramNode[];
  edges: DiagramEdge[];
}

export function diagramOf(family: readonly Relative[], prefix: string): Diagram {
  const nodes = new Map<string, DiagramNode>();
  const node = (rev: string, kind: DiagramNode['kind']): DiagramNode => {
    const { branch } = branchIn(rev, prefix);
    const name = family.some((relative) => relative.branch === branch) ? branch : rev;
    const found = nodes.get(name) ?? { id: `n${nodes.size}`, name, kind };
    nodes.set(name, found);
    return found;
  };
  for (const { branch, staleBecause } of family) {
    node(branch, staleBecause.length > 0 ? 'stale' : 'current');
  }
  for (const { base } of family) if (base) node(base.rev, 'base');
  const edges = family.flatMap((relative) => {
    const { branch, base, lines } = relative;
    const to = node(branch, 'current');
    const steps = lines.flatMap(({ step, topic, violation }): DiagramEdge[] => {
      if (step.instruction === 'include' && nodes.has(step.name)) {
        return [{ from: node(step.name, 'base'), to, kind: 'include', label: 'include' }];
      }
      if (!topic) return [];
      const label = stateText(relative, topic.state) + (violation ? ', forbidden' : '');
      return [{ from: node(labelOf(step), 'topic'), to, kind: topic.state, label }];
    });
    return [
      ...(base ? [{ from: node(base.rev, 'base'), to, kind: 'base' as const, label: 'base' }] : []),
      ...steps,
    ];
  });
  return { nodes: [...nodes.values()], edges };
}
