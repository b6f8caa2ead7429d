// What the reports say of a resolution. Nothing is escaped yet.
import { describeFixups, describeOrigin } from '../../model/conflict.ts';
import type { ResolutionSummary } from '../../model/report.ts';

export function resolutionTitle({ path, topic, against }: ResolutionSummary): string {
  const others = against.length > 0 ? ` against ${against.join(', ')}` : '';
  return topic === undefined ? path : `${path}: ${topic}${others}`;
}

export function resolutionFacts(resolution: ResolutionSummary): string[] {
  const { isRemoval, isForgotten, fixups, patch } = resolution;
  return [
    describeOrigin(resolution),
    isRemoval ? 'it leaves no such file' : patch === '' && 'it keeps the file as git left it',
    fixups.length > 0 && `with ${describeFixups(fixups, resolution.author)}`,
    isForgotten && 'forgotten or replaced since',
  ].flatMap((fact) => fact || []);
}
