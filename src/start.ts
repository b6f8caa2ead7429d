// What the user runs. It loads the bundles with V8's code cache, which spares each start the
// compiling. Under each version of Node, the first few runs add what they have used to that cache.
import { accessSync, constants, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';

/** Each bundle's file, which has a digest in its name: V8 would not notice a stale cache. */
declare const bundles: Record<string, string | undefined>;

const trainingRuns = 8;
const loaded = new Map<string, unknown>();

/** V8's flags for now, each with the value that it has by default. */
let tuning: readonly (readonly [wanted: string, usual: string])[] = [];

/** Left alone, V8 gives a long run 48 MB for new objects, and is slow to free the buffers among them. */
const smallNursery = ['--semi-space-growth-factor=1', '--semi-space-growth-factor=2'] as const;
/** It would also let old garbage grow to three times what is in use, and each start of git costs more for that. */
const smallHeap = ['--heap-growing-percent=30', '--heap-growing-percent=0'] as const;
/** Most runs are over before the optimizer's work would pay, and it takes a core from git. */
const noOptimizer = ['--no-opt', '--opt'] as const;

load('main');
tune([smallNursery, noOptimizer]);
setTimeout(() => tune([smallNursery, smallHeap, noOptimizer]), 150).unref();
setTimeout(() => tune([smallNursery, smallHeap]), 500).unref();

function tune(flags: typeof tuning): void {
  const words = [...tuning.map(([, usual]) => usual), ...flags.map(([wanted]) => wanted)];
  if (words.length > 0) process.getBuiltinModule('node:v8').setFlagsFromString(words.join(' '));
  tuning = flags;
}

/** A code cache is valid only under the flags that it was made with. */
function untuned<T>(task: () => T): T {
  const flags = tuning;
  tune([]);
  try {
    return task();
  } finally {
    tune(flags);
  }
}

function load(name: string): unknown {
  return loaded.has(name) ? loaded.get(name) : untuned(() => loadAnew(name));
}

function loadAnew(name: string): unknown {
  const bundle = bundles[name];
  if (bundle === undefined) return process.getBuiltinModule(name);

  const filename = join(import.meta.dirname, `${bundle}.cjs`);
  const cache = join(import.meta.dirname, `${bundle}-${process.version}-${process.arch}.cache`);
  const stored = readCache(cache);
  const script = new Script(readFileSync(filename, 'latin1'), {
    filename,
    cachedData: stored?.subarray(0, -1),
  });
  // Its last byte counts the runs that it has learned from.
  const runs = stored?.at(-1) ?? 0;
  if (runs < trainingRuns && !script.cachedDataRejected) {
    process.once('exit', () => save(cache, script, runs + 1));
  }
  const module = { exports: {} };
  (script.runInThisContext() as (...args: unknown[]) => void)(load, module, module.exports);
  loaded.set(name, module.exports);
  return module.exports;
}

/** The file starts with a checksum of the rest, since V8 crashes on a damaged cache. */
function readCache(path: string): Buffer | undefined {
  try {
    const file = readFileSync(path);
    return file.readUInt32LE() === crc32(file.subarray(4)) ? file.subarray(4) : undefined;
  } catch {
    return undefined;
  }
}

function save(cache: string, script: Script, runs: number): void {
  try {
    accessSync(import.meta.dirname, constants.W_OK);
    tune([]);
    const content = Buffer.concat([Buffer.alloc(4), script.createCachedData(), Buffer.of(runs)]);
    content.writeUInt32LE(crc32(content.subarray(4)));
    writeFileSync(`${cache}.${process.pid}`, content, { flush: true, mode: 0o644 });
    renameSync(`${cache}.${process.pid}`, cache);
  } catch {
    // It is installed for all users, and starts a little more slowly.
  }
}
