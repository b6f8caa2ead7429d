// Opens a file in the user's editor, as git does: through the shell, on the terminal.
import { fatal } from '../problem.ts';
import type { Place } from './place.ts';

/** Whether the editor ended well. */
export async function runEditor(
  editor: string,
  file: string,
  { cwd, env }: Place,
): Promise<boolean> {
  if (editor === '') {
    throw fatal(
      'no editor is set, and the terminal is dumb',
      'set core.editor, or use --file=<path>',
    );
  }
  const { execa } = await import('execa');
  const options = { cwd, env, extendEnv: false, stdio: 'inherit', reject: false } as const;
  return !(await execa('sh', ['-c', `${editor} "$@"`, editor, file], options)).failed;
}
