// What people do in a work tree with plain git.
import { sharedFiles } from './model.js';

/** Keeps what either side has added or removed. `words` are those of a patch, which has no side in the index. */
export async function resolveConflicts(clone, words = []) {
  const unmerged = (await clone.sh('git diff --name-only --diff-filter=U')).split('\n');
  if (unmerged.includes('manifest')) {
    await clone.sh('git checkout -q --ours manifest; git add manifest');
  }
  for (const path of [...sharedFiles, 'news'].filter((file) => unmerged.includes(file))) {
    const [base, ours, theirs] = (
      await clone.sh(
        `for stage in 1 2 3; do git show :$stage:${path} 2>/dev/null || :; echo @; done`,
      )
    )
      .split('@')
      .map((text) =>
        text
          .replaceAll(/ reworded|^[<|=>]{7}.*/gm, '')
          .split(/\s+/)
          .filter(Boolean),
      );
    const more = words.filter((mark) => mark.startsWith(`${path}:`)).map((mark) => mark.slice(3));
    const kept = [...new Set([...ours, ...theirs, ...more])].filter(
      (word) => !base.includes(word) || (ours.includes(word) && theirs.includes(word)),
    );
    const write =
      path === 'news' ? `printf '%s\\n' ${kept.join(' ')}` : `echo ${kept.sort().join(' ')}`;
    await clone.sh(`${write} >${path}; git add ${path}`);
  }
}

export async function stageFile(clone, kind) {
  const mark = `${kind}-${clone.world.serial}`;
  await clone.sh(`echo ${mark} >${mark}; git add ${mark}`);
  return mark;
}

/** Commits a new file on HEAD, or amends HEAD with it. It must never be lost in silence. */
export async function commitByHand(clone, branch, kind, amend = false) {
  const mark = await stageFile(clone, kind);
  const commit = await clone.sh(
    `git commit -q ${amend ? '--amend --no-edit' : `-m ${mark}`}; git rev-parse HEAD`,
  );
  clone.world.handMade.set(mark, { branch, commit });
  clone.precious.push(commit);
  return { mark, commit };
}
