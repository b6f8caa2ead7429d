// The text above a patch's diff: a mail's header and body, or the fields of Debian's DEP-3.

export interface PatchHeader {
  /** Both undefined unless the header gives an address. */
  name?: string;
  email?: string;
  /** As a commit stores it: `1700000000 +0100`. */
  date?: string;
  message: string;
}

/** A line at which the diff, or a mail's diffstat, begins. */
export const diffStart = /^(---$|--- \S|diff -|Index: |\*\*\* \S)/;

const used = ['from', 'author', 'date', 'last-update', 'subject', 'description'];
const mailOnly =
  /^(to|cc|message-id|in-reply-to|references|mime-version|content-.*|received|return-path|reply-to|sender|x-.*|list-.*)$/;

/** The text above the diff, if it has MIME's encodings. Few patches do, and only git decodes them. */
export function encodedMailIn(patch: string): string | undefined {
  const header = headerLines(patch).join('\n');
  const encoded =
    /=\?[\w-]+\?[bq]\?|^Content-Transfer-Encoding: *(quoted-printable|base64)|^Content-Type:.*charset="?(?!utf-?8|us-ascii)\w/im;
  return encoded.test(header) ? `${header}\n` : undefined;
}

/** The mail with what git made of it in place of its encoded fields and its body. */
export function withDecoded(
  mail: string,
  { fields, body }: { fields: string; body: string },
): string {
  if (fields === '') return mail;
  const [head = ''] = mail.split('\n\n', 1);
  const given = fields
    .split('\n')
    .map((line) => line.slice(0, line.indexOf(':') + 1).toLowerCase());
  const others = head
    .split(/\n(?![ \t])/)
    .filter((field) => !given.some((name) => field.toLowerCase().startsWith(name)));
  // Git ends the header at the first line that is no field, and has the rest in the body.
  const end = others.findIndex((field) => !/^([\w-]+:|From )/.test(field));
  return `${[...others.slice(0, end < 0 ? undefined : end), fields].join('\n')}\n\n${body}`;
}

function headerLines(patch: string): string[] {
  const all = patch.replace(/^\ufeff/, '').split(/\r?\n/);
  const end = all.findIndex((line) => diffStart.test(line));
  return uncommented(all.slice(0, end < 0 ? undefined : end));
}

/** `file` is the subject where the header gives none. */
export function parsePatchHeader(patch: string, file: string): PatchHeader {
  const { fields, rest } = splitFields(headerLines(patch));
  const field = (...names: string[]): string[] | undefined =>
    names.map((name) => fields.get(name)).find((lines) => lines !== undefined);

  const description = (fields.get('description') ?? []).map((line) =>
    line.trim() === '.' ? '' : line,
  );
  const mailSubject = (field('subject')?.join(' ') ?? '').replace(
    /^(\s*\[[^\]]*PATCH[^\]]*\])+/i,
    '',
  );
  const subject = mailSubject.trim() || description.shift()?.trim() || file;
  const from = field('from', 'author')?.join(' ') ?? '';
  return {
    ...parsePerson(from),
    date: parseDate(field('date')?.[0]) ?? parseDate(field('last-update')?.[0]),
    message: [subject.replace(/\s+/g, ' '), description.join('\n'), rest.join('\n')]
      .join('\n\n')
      .replaceAll('\0', ''),
  };
}

/** DEP-3 lets the whole header stand in `#` comments. */
function uncommented(lines: string[]): string[] {
  return lines.every((line) => line === '' || line.startsWith('#'))
    ? lines.map((line) => line.replace(/^#+ ?/, ''))
    : lines;
}

/** Takes out the fields that we use, and a mail's own. Others, such as `Origin:`, stay as text. */
function splitFields(lines: readonly string[]): { fields: Map<string, string[]>; rest: string[] } {
  const fields = new Map<string, string[]>();
  const rest: string[] = [];
  let open: string[] | undefined;
  let inFirstParagraph = true;
  for (const line of lines.slice(/^From \S+ .*\d\d:\d\d/.test(lines[0] ?? '') ? 1 : 0)) {
    if (open && /^[ \t]/.test(line)) {
      open.push(line.slice(1));
      continue;
    }
    const [, label = '', value = ''] = /^([\w-]+):[ \t]*(.*)$/s.exec(line) ?? [];
    const name = label.toLowerCase();
    open =
      (used.includes(name) && !fields.has(name)) || (inFirstParagraph && mailOnly.test(name))
        ? [value]
        : undefined;
    if (open) fields.set(name, open);
    else rest.push(line);
    if (line === '') inFirstParagraph = false;
  }
  return { fields, rest };
}

function parsePerson(from: string): Pick<PatchHeader, 'name' | 'email'> {
  const clean = (text: string): string => text.replace(/[<>"\\\0\n\r]/g, '').trim();
  const text = from.slice(0, 1000);
  const [, name, email] = /^([^<]*)<([^>]*)>/.exec(text) ?? [];
  if (name !== undefined && email !== undefined) {
    return { name: clean(name) || clean(email), email: clean(email) };
  }
  const [, bare, comment] = /^(\S+@\S+)(?: \((.*)\))?/.exec(text) ?? [];
  if (bare !== undefined) return { name: clean(comment ?? bare), email: clean(bare) };
  return clean(text) ? { name: clean(text), email: '' } : {};
}

function parseDate(text: string | undefined): string | undefined {
  if (text === undefined || !/\d{4}/.test(text)) return undefined;
  const zone = /\s([-+]\d\d):?([0-5]\d)(\s|$)/.exec(text);
  const time =
    Date.parse(zone || /(GMT|UTC?|Z|[ECMP][SD]T)\s*$/.test(text) ? text : `${text} UTC`) / 1000;
  return time >= 0
    ? `${Math.floor(time)} ${zone ? `${zone[1] ?? ''}${zone[2] ?? ''}` : '+0000'}`
    : undefined;
}
