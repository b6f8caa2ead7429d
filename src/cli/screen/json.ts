// Writes a document as `JSON.stringify` would with an indent of two, but in pieces: a status may list
// a hundred thousand commits.

const pieceLength = 2 ** 16;

export function writeJson(document: object, write: (text: string) => void): void {
  let piece = '';
  const flush = (): void => {
    write(escapeControls(piece));
    piece = '';
  };
  const add = (value: unknown, indent: string): void => {
    if (!isNested(value)) {
      piece += JSON.stringify(value ?? null, null, 2).replaceAll('\n', indent);
      if (piece.length > pieceLength) flush();
      return;
    }
    const isList = Array.isArray(value);
    let before = isList ? '[' : '{';
    for (const [key, part] of isList ? value.entries() : Object.entries(value)) {
      if (part === undefined && !isList) continue;
      piece += `${before}${indent}  ${isList ? '' : `${JSON.stringify(key)}: `}`;
      add(part, `${indent}  `);
      before = ',';
    }
    piece += indent + (isList ? ']' : '}');
  };
  add(document, '\n');
  piece += '\n';
  flush();
}

function isNested(value: unknown): value is unknown[] | Record<string, unknown> {
  return isObject(value) && (Array.isArray(value) ? value : Object.values(value)).some(isObject);
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** `JSON.stringify` leaves these as they are, and a terminal would act on them. */
function escapeControls(text: string): string {
  return text.replace(
    /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
