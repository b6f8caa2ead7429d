// What a recorded fixup says of itself, in the trailers of its commit. So it stays true when the
// ref is renamed or copied.
import type { Oid } from '../../model/objects.ts';
import { firstLine } from '../../wording.ts';
import { ownerInSubject } from '../upgrade/names.ts';

/** A topic, and its commit at the time. */
export type NamedCommit = Readonly<{ id: string; commit?: Oid | null }>;

export interface FixupFacts {
  readonly owner?: NamedCommit;
  readonly partner?: NamedCommit;
  /** It applies with no line in the sheet, since it was made at a stop or for a step that has none. */
  readonly needsNoLine?: boolean;
  /** In a workspace: those of its topics that the base has. */
  readonly landed?: readonly string[];
}

export const stopSubject = 'Changes made while resolving';
export const learnedSubject = 'Changes made in:';

export function fixupMessage(
  subject: string,
  { owner, partner, needsNoLine, landed }: FixupFacts,
): string {
  const trailers = Object.entries({
    For: owner?.id,
    'For-Commit': owner?.commit,
    With: partner?.id,
    'With-Commit': partner?.commit,
    Implied: needsNoLine && 'yes',
    Landed: landed?.join(' '),
  }).flatMap(([key, value]) => (value ? `Fixup-${key}: ${value}\n` : []));
  return `${subject}\n\n${trailers.join('')}`;
}

export function factsIn(message: string): FixupFacts {
  const value = (key: string): string | undefined =>
    new RegExp(`^Fixup-${key}: (.+)$`, 'm').exec(message)?.[1];
  const named = (key: string, id = value(key)): NamedCommit | undefined =>
    id === undefined
      ? undefined
      : { id, commit: /^[0-9a-f]{40,64}$/.exec(value(`${key}-Commit`) ?? '')?.[0] };
  return {
    owner: named('For', value('For') ?? ownerInSubject(firstLine(message))),
    partner: named('With'),
    needsNoLine: value('Implied') === 'yes',
    landed: value('Landed')?.split(' '),
  };
}
