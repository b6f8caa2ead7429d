import { firstLine, quote } from '../wording.ts';
import type { ForeignFile, SheetDraft } from './draft.ts';

// patchy's config.toml: a GitHub project, its branch, and requests by number.
const known = ['repo', 'remote-branch', 'local-branch', 'pull-requests', 'branches', 'patches'];

export async function readPatchy(file: ForeignFile, draft: SheetDraft): Promise<void> {
  const { text, name } = file;
  const { parse, TomlError } = await import('smol-toml');
  let config: Record<string, unknown>;
  try {
    config = parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw draft.error(error.line, firstLine(error.message), 'correct that line');
  }
  const lineOf = placesIn(text, draft);
  const stringAt = (key: string): string => {
    const value = config[key];
    if (typeof value === 'string' && value.trim() !== '') return value.trim();
    throw draft.error(lineOf(key), `'${key}' must be a string`, `write it as: ${key} = "..."`);
  };
  const listAt = (key: string): { line: number; value: string; pin: string[] }[] => {
    const list = config[key] ?? [];
    if (!Array.isArray(list)) {
      throw draft.error(lineOf(key), `'${key}' must be a list`, `write it as: ${key} = ["..."]`);
    }
    return list.map((item, index) => {
      const { value, id } = splitPin(String(item));
      return { line: lineOf(key, index), value, pin: id ? [`--at=${id}`] : [] };
    });
  };

  const url = `https://github.com/${stringAt('repo')}`;
  const base = splitPin(stringAt('remote-branch'));
  if (base.id) draft.comment(lineOf('remote-branch'), `# ${base.value}`);
  draft.addFrom(lineOf('remote-branch'), url, base.id ?? base.value, true);
  for (const { line, value, pin } of listAt('pull-requests')) {
    if (!/^#?[1-9]\d*$/.test(value)) {
      throw draft.error(
        line,
        `'${value}' is not the number of a request`,
        'write "145", or "145 @ <id>"',
      );
    }
    draft.addFrom(line, url, `refs/pull/${value.replace('#', '')}/head`, false, pin);
  }
  for (const { line, value, pin } of listAt('branches')) {
    const [, project, branch = 'main'] = /^([^/]+\/[^/]+)(?:\/(.+))?$/.exec(value) ?? [];
    if (!project) {
      throw draft.error(line, `'${value}' is not owner/repo/branch`, 'correct that line');
    }
    draft.addFrom(line, `https://github.com/${project}`, branch, false, pin);
  }
  for (const { line, value } of listAt('patches')) {
    draft.leave(
      line,
      `the patch ${value}`,
      `add 'series <branch>:${quote(`.patchy/${value}.patch`)}', naming another branch that has the file`,
    );
  }
  const branch = config['local-branch'] === undefined ? name : stringAt('local-branch');
  if (branch !== name && file.isNameGuessed) {
    throw draft.error(
      lineOf('local-branch'),
      `the file is for the branch '${branch}', and you are on '${name}'`,
      `name the branch that gets the sheet: add ${quote(branch)} to the command`,
    );
  }
  if (branch !== name) {
    draft.leave(lineOf('local-branch'), `local-branch; the branch is '${name}'`);
  }
  for (const key of Object.keys(config).filter((each) => !known.includes(each))) {
    draft.leave(lineOf(key), `the key '${key}'`);
  }
}

function splitPin(text: string): { value: string; id: string | undefined } {
  const [, value = text, id] = /^(.*?)\s*@\s*([0-9a-f]{7,64})\s*$/i.exec(text) ?? [];
  return { value: value.trim(), id: id?.toLowerCase() };
}

/** The parser keeps no places and no comments. So they are found here, in a text that it has accepted. */
function placesIn(text: string, draft: SheetDraft): (key: string, index?: number) => number {
  const places = new Map<string, number[]>();
  let [line, own]: [number, number[]] = [1, []];
  const tokens =
    /^[ \t]*\[*["']?([\w.-]+)["']?[ \t]*(?:=|\]+$)|(#.*)|"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|\w+|\n/gm;
  for (const [token, key, comment] of text.matchAll(tokens)) {
    const isKey = key !== undefined && (token.endsWith('=') || token.trimStart().startsWith('['));
    if (isKey) places.set(key, (own = [line]));
    else if (comment) draft.comment(line, comment);
    else if (token !== '\n') own.push(line);
    line += token.split('\n').length - 1;
  }
  return (key, index = -1) => places.get(key)?.[index + 1] ?? places.get(key)?.[0] ?? 1;
}
