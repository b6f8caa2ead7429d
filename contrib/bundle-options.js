// How esbuild bundles the sources, for the build and for the tests that plant a fault.
import { fileURLToPath } from 'node:url';

export const bundleOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
};

export const libraryOptions = {
  ...bundleOptions,
  entryPoints: [fileURLToPath(new URL('../src/index.ts', import.meta.url))],
  format: 'esm',
  // Some of the bundled libraries are CommonJS.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module';\nconst require = makeRequire(import.meta.url);",
  },
};
