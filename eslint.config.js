import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// A layer may import only the layers after it.
const layers = ['cli', 'commands', 'replay', 'store', 'git', 'sheet'];

function importRules(layer, index) {
  const patterns = layers
    .slice(0, index)
    .map((above) => ({ regex: `^(\\.\\./)+${above}/`, message: 'Imports point down the layers.' }));
  if (layer !== 'git') {
    patterns.push({
      regex: '^(execa|simple-git|node:child_process)$',
      message: 'Only git/ starts processes.',
    });
  }
  if (layer === 'sheet') patterns.push({ regex: '^node:fs', message: 'sheet/ does no I/O.' });
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-console': 'error',
      'max-lines': ['error', 300],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'stdout', message: 'Only cli/ prints.' },
        { object: 'process', property: 'stderr', message: 'Only cli/ prints.' },
      ],
    },
  },
  layers.map(importRules),
);
