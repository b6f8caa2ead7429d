// Commits in other encodings than UTF-8. Our own text is always Unicode, and git's iconv converts it.
import { isAscii } from 'node:buffer';
import { toBytes } from '../bytes.ts';
import { writeThrowaway } from './commit-object.ts';
import type { Repository } from './repository.ts';
import { showCommit } from './rev-list.ts';
import { writeTree } from './tree-object.ts';

interface CommitText {
  message: string;
  /** As a commit stores it. Absent where git fills it in. */
  author: string | undefined;
}

/**
 * The text in i18n.commitEncoding, and the config under which git must commit it. What that
 * encoding cannot hold stays UTF-8, and the commit says so.
 */
export async function encodeCommit<T extends CommitText>(
  repo: Repository,
  text: T,
): Promise<T & { config: string[] }> {
  const encoding = commitEncoding(repo);
  const { message, author = '' } = text;
  // Bytes that are not UTF-8 are taken to be in that encoding already.
  if (!encoding || isAscii(toBytes(author + message)) || !message.isWellFormed()) {
    return { ...text, config: [] };
  }
  // Variables reach git as UTF-8, so a name in any other encoding cannot be given to it.
  const converted = isAscii(toBytes(author)) && (await convert(repo, message, encoding));
  return converted && converted !== message
    ? { ...text, message: converted, config: [] }
    : { ...text, config: ['i18n.commitEncoding=UTF-8'] };
}

/** Undefined for UTF-8. */
export function commitEncoding({ config }: Repository): string | undefined {
  const encoding = config.get('i18n.commitencoding');
  return encoding && !/^utf-?8$/i.test(encoding) ? encoding : undefined;
}

/** Git gives the text back as it was if it cannot convert it. */
async function convert(repo: Repository, message: string, encoding: string): Promise<string> {
  const carrier = await writeThrowaway(repo, await writeTree(repo), [], message);
  return showCommit(repo.git, carrier, '%B', encoding);
}
