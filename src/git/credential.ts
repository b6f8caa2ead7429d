// `git credential`, for a token that the user has stored already.
import type { Git } from './process.ts';

/** Nobody is asked for one. */
export async function storedPassword(git: Git, url: string): Promise<string | undefined> {
  const { protocol, host } = new URL(url);
  const { stdout } = await git.run(['credential', 'fill'], {
    input: `protocol=${protocol.slice(0, -1)}\nhost=${host}\n\n`,
    env: { GIT_TERMINAL_PROMPT: '0', GIT_ASKPASS: '', GCM_INTERACTIVE: 'never' },
    config: ['credential.interactive=false'],
    doubt: [128],
  });
  return /^password=(.*)$/m.exec(stdout)?.[1];
}
