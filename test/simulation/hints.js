// Point 6: does what an error's hints say, and sees that it leads somewhere.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { rebuild, settleClash, stateOf, undo } from './operations.js';
import { resolveConflicts } from './people.js';

/** These ask for a decision, not for a command. */
const needsThought =
  /cannot find|does not (merge|hold)|has no fixup|holds no merge|no build left|append-only and|did not exist before|no version to pin|no merge of|would bring|would break|has not been fetched|was reverted|is pinned, but/;

/** Whether the clone's last call failed with hints, and nothing has happened to it since. */
export function hasHints(clone) {
  const { error, state } = clone.latest ?? {};
  return Boolean(error) && !needsThought.test(error.message) && state === stateOf(clone);
}

export async function followHints(clone) {
  const { error } = clone.latest;
  const commands = error.hints.filter((hint) => !hint.startsWith('or,')).flatMap(commandIn);
  assert.ok(commands.length > 0, `6: no command in: ${error.hints}`);
  clone.latest = undefined;
  if (/keep what you need/.test(error.hints[0])) await keepBranches(clone);
  for (const command of commands) {
    const { error: next } = await type(clone, command);
    clone.world.expect(
      !isDeepStrictEqual(next?.problems, error.problems),
      `6: the hint leads to the same error: ${error.problems[0].details?.[0] ?? error.message}`,
    );
  }
}

function commandIn(hint) {
  const [, plain, quoted] = /(?:^ +|run: )(git .*)$|'(git .*)'/.exec(hint) ?? [];
  return plain ?? quoted ?? [];
}

async function keepBranches(clone) {
  const tips = ['pu', 'top', 'next'].flatMap((name) => clone.tip(name) ?? []);
  for (const tip of tips) await clone.sh(`git update-ref refs/keep/${tip} ${tip}`);
}

async function type(clone, command) {
  if (command.startsWith('git reintegrate ')) return typeOurs(clone, command);
  clone.world.log.push(`  ${clone.name}$ ${command}`);
  const { code, text } = await clone.attempt(`GIT_EDITOR=: ${command}`);
  if (code !== 0 && text.includes('CONFLICT')) {
    await resolveConflicts(clone);
    await clone.sh('git commit -q --no-edit');
  } else {
    // Someone else may have pushed since the clone last fetched.
    assert.ok(code === 0 || text.includes('stale info'), `6: '${command}' fails: ${text}`);
  }
  clone.look();
  clone.world.remote.look();
  return {};
}

function typeOurs(clone, command) {
  const words = command
    .match(/(?:[^\s']|'[^']*')+/g)
    .slice(2)
    .map((word) => word.replaceAll("'", ''));
  const name = words.find((word) => !word.startsWith('--'));
  const {
    rebuild: rebuilds,
    undo: undoes,
    edit,
    rewind: rewinds,
    graduate,
    ...options
  } = Object.fromEntries(
    words
      .filter((word) => word !== name)
      .map((word) => {
        const [, no, flag, value] = /^--(no-)?([^=]+)(?:=(.*))?$/.exec(word);
        return [flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()), value ?? !no];
      }),
  );
  if (edit) return settleClash(clone, name);
  if (rewinds) return rebuild(clone, name, options, { rewinds });
  if (graduate) return rebuild(clone, options.onto, options, { graduates: [graduate] });
  assert.ok(rebuilds || undoes, `6: a hint that the simulation does not know: ${command}`);
  return (undoes ? undo : rebuild)(clone, name, options);
}
