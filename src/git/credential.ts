// `git credential`, for a login that the user has stored already.
import type { Git } from './process.ts';

/** Nobody is asked for one. */
export async function storedLogin(
  git: Git,
  url: string,
): Promise<{ user: string; password: string } | undefined> {
  const { protocol, host } = new URL(url);
  const { stdout } = await git.run(['credential', 'fill'], {
    input: `protocol=${protocol.slice(0, -1)}\nhost=${host}\n\n`,
    env: { GIT_TERMINAL_PROMPT: '0', GIT_ASKPASS: '', GCM_INTERACTIVE: 'never' },
    config: ['credential.interactive=false'],
    doubt: [128],
  });
  const password = /^password=(.+)$/m.exec(stdout)?.[1];
  return password ? { user: /^username=(.*)$/m.exec(stdout)?.[1] ?? '', password } : undefined;
}
