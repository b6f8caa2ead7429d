// What the commands choose from, and who can run them.
import fc from 'fast-check';

export const topics = ['a', 'b', 'c', 'p/x', 'p/y', 'i', 'z', 'pr/9'];

export const index = fc.nat(839);
export const sometimes = (times) => fc.nat(times - 1).map((value) => value === 1);
export const usually = sometimes(4).map((value) => !value);
export const pick = (list, at) => list[at % list.length];

export const maintainers = (world) => world.clones.filter((clone) => !clone.prefix);
export const idleClones = (world) => world.clones.filter((clone) => !clone.run);
export const idleMaintainers = (world) => maintainers(world).filter((clone) => !clone.run);

/** People stay with a thing for a while, so a name that was chosen lately is likelier. */
export function pickTopic(world, names, at) {
  const lately = world.lately.filter((name) => names.includes(name));
  const name = pick(at % 2 && lately.length > 0 ? lately : names, at >> 1);
  if (name) world.lately = [name, ...world.lately].slice(0, 3);
  return name;
}
