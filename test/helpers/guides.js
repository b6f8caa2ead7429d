import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { project } from './sandbox.js';

/** The fenced blocks of this language in a page under docs/. */
export function blocksOf(page, language) {
  const text = readFileSync(join(project, 'docs', page), 'utf8');
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm'))].map(
    (match) => match[1],
  );
}
