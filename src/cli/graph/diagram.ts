// A family as nodes and edges, which each graph format draws in its own way.
import type { BranchStatus, TopicState } from '../../model/status.ts';
import { labelOf, topicOf } from '../../model/step.ts';
import { branchNameOf, type Topic } from '../../model/topic.ts';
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

export function diagramOf(family: readonly BranchStatus[]): Diagram {
  const nodes = new Map<string, DiagramNode>();
  const node = (label: string, kind: DiagramNode['kind'], topic?: Topic): DiagramNode => {
    const name =
      family.find(({ branch }) => topic && branch === branchNameOf(topic))?.branch ?? label;
    const found = nodes.get(name) ?? { id: `n${nodes.size}`, name, kind };
    nodes.set(name, found);
    return found;
  };
  for (const { branch, staleBecause } of family) {
    node(branch, staleBecause.length > 0 ? 'stale' : 'current');
  }
  for (const { base } of family) if (base) node(base.localRev, 'base', base);
  const edges = family.flatMap((status) => {
    const { branch, base, lines } = status;
    const to = node(branch, 'current');
    const steps = lines.flatMap(({ step, topic, violation }): DiagramEdge[] => {
      if (step.kind === 'include' && nodes.has(step.name)) {
        return [{ from: node(step.name, 'base'), to, kind: 'include', label: 'include' }];
      }
      if (!topic) return [];
      const label = stateText(status, topic) + (violation ? ', forbidden' : '');
      return [{ from: node(labelOf(step), 'topic', topicOf(step)), to, kind: topic.state, label }];
    });
    return [
      ...(base
        ? [{ from: node(base.localRev, 'base', base), to, kind: 'base' as const, label: 'base' }]
        : []),
      ...steps,
    ];
  });
  return { nodes: [...nodes.values()], edges };
}
