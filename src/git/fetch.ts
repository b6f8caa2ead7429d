// `git fetch` and `git ls-remote`, with the user's own credentials and settings.
import type { Context } from '../context.ts';
import type { Oid } from '../model/objects.ts';
import { lines } from '../wording.ts';
import { forgetListedRefs } from './refs.ts';
import { withoutLogin } from './remote.ts';
import { exchange, inBatches, requireDone } from './transport.ts';

/** Updates what these refspecs name, and nothing that the configuration maps besides. */
export async function fetchRefs(
  context: Context,
  remote: string,
  refspecs: readonly string[],
  ...flags: string[]
): Promise<void> {
  const fixed = ['--refmap=', '--no-write-fetch-head', '--no-auto-gc'];
  const excluding = refspecs.filter((refspec) => refspec.startsWith('^'));
  const place = context.repo.places?.get(remote) ?? remote;
  forgetListedRefs(context.repo);
  for (const batch of inBatches(
    refspecs.filter((refspec) => !excluding.includes(refspec)),
    (refspec) => [refspec],
  )) {
    const words = [...fixed, ...flags, '--', place, ...batch, ...excluding];
    requireDone(
      await exchange(context, (porcelain) => porcelain.raw(['fetch', ...words])),
      `fetch from '${withoutLogin(remote)}'`,
    );
  }
}

/** Whether it says that it lacks a commit which we have. A server of the old protocol does not say. */
export async function remoteLacks(context: Context, remote: string, id: Oid): Promise<boolean> {
  const words = [
    '--negotiate-only',
    `--negotiation-tip=${id}`,
    '--',
    context.repo.places?.get(remote) ?? remote,
  ];
  const { isDone, stdout } = await exchange(context, (porcelain) =>
    porcelain.raw(['fetch', ...words]),
  );
  return isDone && !lines(stdout).includes(id);
}

/** For a sheet's URL, which may use only the protocols that git allows a submodule. */
export function distrusting(context: Context): Context {
  const { repo } = context;
  return {
    ...context,
    repo: { ...repo, git: repo.git.with({ env: { GIT_PROTOCOL_FROM_USER: '0' } }) },
  };
}

/** `place` is a remote's name or a URL. */
export async function listRemote(
  context: Context,
  place: string,
  patterns: readonly string[],
): Promise<Map<string, Oid>> {
  const listed = await exchange(context, (porcelain) => porcelain.listRemote([place, ...patterns]));
  const isWhole = listed.isDone && /(^|\n)$/.test(listed.stdout);
  const text = requireDone({ ...listed, isDone: isWhole }, `reach '${withoutLogin(place)}'`);
  const rows = lines(text).map((line) => line.split('\t'));
  return new Map(rows.map(([id = '', ref = '']) => [ref, id]));
}
