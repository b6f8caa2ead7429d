// Writes made-up history through `git fast-import`.
import { git } from './shell.js';

export class History {
  #parts = [];
  #clock;
  #marks = 0;

  constructor(start = 1_500_000_000) {
    this.#clock = start;
  }

  /** `files` are pairs of path and text. Returns a name for the commit, for use as `from` or `merge`. */
  commit(ref, files, { from, merge } = {}) {
    const data = (text) => `data ${text.length}\n${text}\n`;
    const mark = `:${++this.#marks}`;
    this.#clock += 600;
    this.#parts.push(
      `commit ${ref}\nmark ${mark}\ncommitter Bench <bench@example.com> ${this.#clock} +0000\n`,
      data(`Change at ${this.#clock}`),
      from ? `from ${from}\n` : '',
      merge ? `merge ${merge}\n` : '',
    );
    for (const [path, text] of files) this.#parts.push(`M 100644 inline ${path}\n`, data(text));
    return mark;
  }

  writeTo(dir) {
    git(dir, ['fast-import', '--quiet', '--force'], { input: this.#parts.join('') });
  }
}

export function times(count, make) {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** A text of `size` lines, with `middle` in the middle. */
export function textOf(file, middle, size = 40) {
  return times(
    size,
    (index) => `${index === size >> 1 ? middle : `line ${index} of file ${file}`}\n`,
  ).join('');
}
