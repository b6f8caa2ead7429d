// Opens a file in the user's editor, as git does: through the shell, on the terminal.
import { execa } from 'execa';
import { fatal } from '../problem.ts';
import type { Git } from './process.ts';

/** Whether the editor ended well. */
export async function runEditor(git: Git, file: string): Promise<boolean> {
  const editor = await git.line(['var', 'GIT_EDITOR'], { expect: [1, 128] });
  if (editor === '') {
    throw fatal(
      'no editor is set, and the terminal is dumb',
      'set core.editor, or use --file=<path>',
    );
  }
  const { cwd, env } = git.place;
  // Ctrl-C belongs to the editor while it runs.
  const listeners = process.listeners('SIGINT');
  const ignore = (): void => undefined;
  process.removeAllListeners('SIGINT').on('SIGINT', ignore);
  try {
    const options = { cwd, env, extendEnv: false, stdio: 'inherit', reject: false } as const;
    return !(await execa('sh', ['-c', `${editor} "$@"`, editor, file], options)).failed;
  } finally {
    for (const listener of listeners) process.on('SIGINT', listener);
    process.off('SIGINT', ignore);
  }
}
