// What people do in a work tree with plain git.
import { sharedFiles } from './model.js';

/** Keeps every word of both sides. `words` are those of a patch, which has no side in the index. */
export async function resolveConflicts(clone, words = []) {
  const unmerged = (await clone.sh('git diff --name-only --diff-filter=U')).split('\n');
  for (const path of sharedFiles.filter((file) => unmerged.includes(file))) {
    const sides = (await clone.sh(`git show :2:${path} :3:${path}`)).split(/\s+/);
    const more = words.filter((mark) => mark.startsWith(`${path}:`)).map((mark) => mark.slice(3));
    await clone.sh(
      `echo ${[...new Set([...sides, ...more])].sort().join(' ')} >${path}; git add ${path}`,
    );
  }
}

export async function stageFile(clone, kind) {
  const mark = `${kind}-${clone.world.serial}`;
  await clone.sh(`echo x >${mark}; git add ${mark}`);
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
