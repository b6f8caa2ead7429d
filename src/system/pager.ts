// Shows a text in the user's pager, as git does: through the shell, with git's defaults for less and lv.
import type { Place } from './place.ts';

/** False if the pager could not be started, so that the text is still to be shown. */
export async function runPager(pager: string, text: Buffer, { cwd, env }: Place): Promise<boolean> {
  const { execa } = await import('execa');
  const { exitCode, signal } = await execa('sh', ['-c', pager], {
    cwd,
    env: { ...env, LESS: env.LESS ?? 'FRX', LV: env.LV ?? '-c' },
    extendEnv: false,
    input: text,
    stdout: 'inherit',
    stderr: 'inherit',
    reject: false,
  });
  return signal !== undefined || (exitCode !== undefined && exitCode !== 126 && exitCode !== 127);
}
