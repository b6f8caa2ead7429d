// What the user's ssh configuration makes of a host's name.
import { runProgram } from '../system/program.ts';
import type { Repository } from './repository.ts';

/** The host that an alias stands for. ssh connects to nothing for this. Undefined if it does not say. */
export async function hostOfAlias(
  { git, config }: Repository,
  alias: string,
): Promise<string | undefined> {
  if (!/^\w[\w.-]*$/.test(alias)) return undefined;
  const { env } = git.place;
  const command = env.GIT_SSH_COMMAND ?? config.get('core.sshcommand') ?? 'ssh';
  // Another program might take -G for something else, and connect.
  if (!/^(\S*\/)?ssh(\s|$)/.test(command)) return undefined;
  const { stdout } = await runProgram(git.place, ['sh', '-c', `${command} -G "$1"`, 'ssh', alias]);
  return /^hostname (\S+)$/m.exec(stdout.toString())?.[1]?.toLowerCase();
}
