// Our copy of what a remote stores, as of the last fetch or push.
import { resolutionsRef } from '../model/conflict.ts';
import { fixupRefs } from './fixups.ts';

const shared = ['refs/int/', 'refs/reintegrate/builds/', fixupRefs, resolutionsRef];

/** `refs/int/pu` as `refs/reintegrate/remotes/origin/int/pu`. */
export function copyRef(remote: string, ref: string): string {
  return ref.replace(/^refs\/(reintegrate\/)?/, () => `refs/reintegrate/remotes/${remote}/`);
}

/** Patterns, since a refspec without one fails when the remote lacks its ref. */
export function sharedRefspecs(remote: string): string[] {
  return shared.map((prefix) => `+${prefix}*:${copyRef(remote, prefix)}*`);
}
