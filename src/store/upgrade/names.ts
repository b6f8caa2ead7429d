// The names under which release 1.0 stored fixups and drafts.
import { basename, dirname } from 'node:path';
import { remoteNames } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { namesIn } from '../../model/merge-message.ts';
import { isMerge, labelOf, type Line } from '../../model/step.ts';
import { topicId } from '../../model/topic.ts';
import { listFolder } from '../../system/folders.ts';
import { flattened, withoutSerial } from '../fixups/names.ts';
import { localPath } from '../local-files.ts';

/** It wrote no trailers, but named the topic in the subject. */
export function ownerInSubject(subject: string): string | undefined {
  const name = subject.startsWith('Changes made in:')
    ? namesIn(subject)[0]
    : /^(?:Fix the merge of '|Changes made while resolving '\w+ )(.+)'$/.exec(subject)?.[1];
  return name && topicId(name);
}

/** Whether any release could have given a fixup of the topic this name. 1.0 took the end of `c++17` for a serial number. */
export function mayBeNameOf(name: string, topic: string): boolean {
  const skeletons = (text: string): string[] =>
    [text, withoutSerial(text)].map((each) => flattened(each.toLowerCase()));
  return skeletons(name).some((each) => skeletons(topic).includes(each));
}

/** It named a fixup as the recording clone spelled the topic, prefix and all. */
export function formerNames(repo: Repository, line: Line): string[] {
  const rev = labelOf(line, 'rev');
  const remotes = isMerge(line) ? remoteNames(repo) : [];
  return [labelOf(line), ...remotes.map((remote) => `${remote}/${rev}`)].map((name) =>
    topicId(name),
  );
}

/** The folder of a draft that it left, if there is one. It did not mark capitals. */
export function formerDraftFolder(repo: Repository, name: string): string | undefined {
  const plain = localPath(repo, 'drafts', name);
  return listFolder(dirname(plain)).includes(basename(plain)) ? plain : undefined;
}
