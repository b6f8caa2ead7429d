// Our copy of what a remote stores, as of the last fetch or push.

const shared = [
  'refs/int/',
  ...['builds/', 'fixups/', 'fixup-ledgers/', 'pins/', 'resolutions'].map(
    (name) => `refs/reintegrate/${name}`,
  ),
];

/** `refs/int/pu` as `refs/reintegrate/remotes/origin/int/pu`. */
export function copyRef(remote: string, ref: string): string {
  return ref.replace(/^refs\/(reintegrate\/)?/, () => `refs/reintegrate/remotes/${remote}/`);
}

/** Patterns, since a refspec without one fails when the remote lacks its ref. */
export function sharedRefspecs(remote: string): string[] {
  return shared.map((prefix) => `+${prefix}*:${copyRef(remote, prefix)}*`);
}
