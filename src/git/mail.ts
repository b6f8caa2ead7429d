// Mail headers, read and written by git.
import { readFileSync } from 'node:fs';
import { toText } from '../bytes.ts';
import type { Oid } from '../model/objects.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';

/** The same mail in plain UTF-8: its author, date and subject, and its body. */
export async function decodeMail(
  repo: Repository,
  mail: string,
): Promise<{ fields: string; body: string }> {
  const [body, diff] = [repo.scratch.newPath('body'), repo.scratch.newPath('diff')];
  const flags = ['-k', '--encoding=UTF-8', '--no-scissors', '--quoted-cr=strip'];
  const { code, stdout } = await repo.git.run(['mailinfo', ...flags, body, diff], {
    input: mail,
    expect: [1],
    doubt: [128],
  });
  if (code !== 0) return { fields: '', body: '' };
  const fields = stdout.replace(/^Author: (.*)\nEmail: (.*)$/m, 'From: $1 <$2>').trimEnd();
  return { fields, body: toText(readFileSync(body)) };
}

/** The header and the body of the mail that `git format-patch` would write for the commit. */
export async function commitAsMail(git: Git, id: Oid): Promise<string> {
  const mail = await git.text([
    'diff-tree',
    '--no-patch',
    '--always',
    '--encoding=UTF-8',
    '--pretty=email',
    id,
  ]);
  // Its first line has the commit's id, which would change a patch that is otherwise the same.
  return mail.slice(mail.indexOf('\n') + 1);
}
