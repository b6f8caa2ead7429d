// How to keep a change that only this clone has.
import type { Oid } from '../../model/objects.ts';
import type { Settings } from '../../model/settings.ts';
import { shortId } from '../../wording.ts';

/** `usual` names the commit in a line of the sheet, which a workspace's other folders could not follow. */
export function keepingHint({ workspace }: Settings, commit: Oid, usual: string): string {
  return workspace ? patchHint(commit) : usual;
}

export function patchHint(commit: Oid): string {
  return `to keep it, save what 'git format-patch -1 --stdout ${shortId(commit)}' prints in that folder beside the workspace file, and add a 'patch' line`;
}
