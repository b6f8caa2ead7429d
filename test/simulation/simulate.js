// Runs random sequences of commands until enough have run, and shrinks one that fails.
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { checkGate, checkNothingLost } from './checks.js';
import { index, pick } from './choices.js';
import { kinds } from './commands.js';
import { checkStaysRewound } from './history-checks.js';
import { World } from './world.js';

// More than half of the commands drawn do not fit the moment, and are passed over.
const sequenceLength = 360;

const always =
  /^(rebuild|build at night|resolve|go on from a pause|abort|follow the hints|clear the way.*|pull the topics|add or advance a topic|land a topic|record a fixup|graduate)$/;

/** Each sequence goes without a different half of the other kinds, so that those which are left meet more often. */
function occurs(kind, seed) {
  return always.test(kind) || createHash('sha1').update(`${seed} ${kind}`).digest()[0] % 2 === 0;
}

class Command {
  constructor(kind, who, choices) {
    Object.assign(this, { kind, who, choices });
  }

  check(world) {
    return (
      !world.isDone() && occurs(this.kind, world.seed) && kinds[this.kind].who(world).length > 0
    );
  }

  async run(world) {
    const clone = pick(kinds[this.kind].who(world), this.who);
    world.tick();
    world.log.push(`${world.serial}. ${clone.name}: ${this}`);
    world.count(this.kind);
    const before = JSON.stringify([...clone.refs]);
    await kinds[this.kind].run(clone, this.choices);

    clone.look();
    world.remote.look();
    await checkNothingLost(clone);
    await checkStaysRewound(world);

    if (!clone.run && JSON.stringify([...clone.refs]) !== before) {
      await checkGate(clone, this.choices.branch ?? (this.choices.name === 'next' ? 'next' : 'pu'));
    }
  }

  toString() {
    return `${this.kind} ${JSON.stringify(this.choices)}`;
  }
}

const command = fc.oneof(
  ...Object.entries(kinds).map(([kind, { weight, choices }]) => ({
    weight,
    arbitrary: fc
      .tuple(index, fc.record(choices))
      .map(([who, chosen]) => new Command(kind, who, chosen)),
  })),
);

/**
 * `open` is the library's. Sequence after sequence is run, with seeds from `seed` on. Returns how
 * often each thing happened and, if a sequence failed, its story after `shrinkSeconds` of shrinking.
 * With `onFault`, a sequence goes on after a fault that leaves the model in step with the repositories.
 */
export async function simulate(open, { seed, commands, shrinkSeconds = 120, onSequence, onFault }) {
  // With a listener, one failure does not end it.
  const counts = {};
  const total = () => Object.keys(kinds).reduce((sum, kind) => sum + (counts[kind] ?? 0), 0);
  for (let next = seed; total() < commands; next++) {
    let failure;
    let deadline = Infinity;
    const count = (what) => failure || (counts[what] = (counts[what] ?? 0) + 1);
    const property = fc.asyncProperty(
      fc.commands([command], { maxCommands: sequenceLength, size: 'max' }),
      async (sequence) => {
        const world = await World.create(open, count);
        world.seed = next;
        world.onFault =
          onFault && ((message) => onFault({ seed: next, message, story: world.log.join('\n') }));
        // One command asked for means one whole sequence.
        world.isDone = () => !failure && commands > 1 && total() >= commands;
        try {
          await fc.asyncModelRun(() => ({ model: world, real: world }), sequence);
        } catch (error) {
          if (!failure) deadline = Date.now() + shrinkSeconds * 1000;
          failure = {
            seed: next,
            message: error.message,
            story: [...world.log, error.stack].join('\n'),
          };
          throw error;
        } finally {
          await world.close();
        }
      },
    );
    // Past the deadline every candidate passes at once, which ends the shrinking.
    const limited = {
      ...bound(property),
      run: (value) => (Date.now() > deadline ? Promise.resolve(null) : property.run(value)),
    };
    await fc.check(limited, { seed: next, numRuns: 1, unbiased: true });
    if (failure && !onSequence) return { counts, total: total(), failure };
    onSequence?.({ seed: next, total: total(), failure });
  }
  return { counts, total: total() };
}

function bound(property) {
  const methods = ['isAsync', 'generate', 'shrink', 'runBeforeEach', 'runAfterEach'];
  return Object.fromEntries(methods.map((name) => [name, property[name].bind(property)]));
}
