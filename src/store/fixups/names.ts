// The part of a fixup's ref that follows the branch. It is the topic's name where it can be; but
// refs cannot lie below one another, and some disks do not tell case apart.
import { isBranchName } from '../../git/refs.ts';

/**
 * `topic`, `topic+2` and so on, above every number of that topic that is `taken`: the numbers give
 * the order, and a line that names a former fixup must not come to mean this one.
 */
export function freeName(topic: string, taken: readonly string[]): string {
  const isBelowOne = taken.some((other) =>
    topic.toLowerCase().startsWith(`${other.toLowerCase()}/`),
  );
  const stem = isUsable(topic) && !isBelowOne ? topic : flattened(topic);
  const serials = taken.filter((name) => isNameOf(name, stem)).map((name) => serialOf(name, stem));
  for (let serial = Math.max(0, ...serials) + 1; ; serial++) {
    const name = serial === 1 ? stem : `${stem}+${serial}`;
    if (!taken.some((other) => collide(name, other))) return name;
  }
}

export function collide(one: string, other: string): boolean {
  const [shorter = '', longer = ''] = [one, other].map((name) => `${name.toLowerCase()}/`).sort();
  return longer.startsWith(shorter);
}

/** Whether the name alone says that it is this topic's. */
export function isNameOf(name: string, topic: string): boolean {
  return [name, withoutSerial(name)].includes(isUsable(topic) ? topic : flattened(topic));
}

/** The end of a topic such as `c++17` is no serial number. */
export function serialOf(name: string, topic: string): number {
  return name === topic ? 1 : Number(/\+(\d{1,9})$/.exec(name)?.[1] ?? 1);
}

export function withoutSerial(name: string): string {
  return name.replace(/\+\d+$/, '');
}

function isUsable(topic: string): boolean {
  // A file's name has 255 bytes, of which the serial number and git's `.lock` need some.
  return isBranchName(topic) && topic.split('/').every((part) => Buffer.byteLength(part) < 240);
}

export function flattened(topic: string): string {
  return topic.replace(/\W+/g, '-').slice(0, 200).replace(/^-|-$/g, '') || 'step';
}
