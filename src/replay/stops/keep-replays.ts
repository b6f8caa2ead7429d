// rerere's cache is local and expires, so what it replayed goes into the store too.
import type { Context } from '../../context.ts';
import type { Conflict } from '../../model/conflict.ts';
import { shortId } from '../../wording.ts';
import type { Backends } from '../backends/backends.ts';

export async function keepReplays(
  { listener }: Context,
  backends: Backends,
  conflicts: readonly Conflict[],
): Promise<void> {
  const files = conflicts
    .flatMap((conflict) => conflict.files)
    .filter((file) => file.replay?.source === 'rerere');
  if (files.length === 0) return;
  const resolver = await backends.resolver();
  for (const { path, overruled } of files) {
    if (overruled === undefined) continue;
    listener.warn({
      message: `rerere resolves '${path}' differently from the stored resolution, and replaces it`,
      hints: overruled
        ? [`'git show ${shortId(overruled.id)}' shows the old one; --forget lets you choose again`]
        : [],
    });
  }
  await Promise.all(files.map((file) => resolver.keep(file, file.rerere ?? null)));
  await resolver.save();
}
