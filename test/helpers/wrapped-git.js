import { execaSync } from 'execa';

const realGit = execaSync('sh', ['-c', 'command -v git']).stdout;

/** Puts a `git` on the sandbox's PATH that runs this shell text, with the real one as $real. */
export function wrapGit(box, body) {
  box.at('bin').script('git', `real='${realGit}'\n${body}\nexec "$real" "$@"`);
}
