import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Within each list, a folder may import only the folders after it; and no folder imports the files
// of the folder that holds it. So there are no cycles between folders.
const layers = {
  src: [
    'cli',
    'library',
    'workspace',
    'commands',
    'replay',
    'store',
    'forge',
    'git',
    'system',
    'foreign',
    'patch',
    'text',
    'sheet',
    'words',
    'model',
  ],
  'src/cli': ['html', 'markdown', 'text', 'graph', 'phrases', 'screen'],
  'src/commands': [
    'move',
    'change',
    'learn',
    'generate',
    'export',
    'propose',
    'sources',
    'share',
    'review',
    'fixups',
    'status',
    'revs',
  ],
  'src/replay': [
    'forecast',
    'engine',
    'stops',
    'publish',
    'reuse',
    'fixups',
    'failures',
    'plan',
    'landing',
    'backends',
    'checkout',
    'instructions',
    'resolve',
  ],
};

function importRules(parent, folder, inherited = []) {
  const path = `${parent}/${folder}`;
  const above = layers[parent].slice(0, layers[parent].indexOf(folder));
  const forbidden = [
    ...inherited,
    ...above.map((name) => [`^(\\.\\./)+${name}/`, 'Imports point down the layers.']),
    ...(parent === 'src' ? [] : [['^\\.\\./[^/]+$', 'A folder does not import its parent.']]),
    ...(parent !== 'src' || ['git', 'system'].includes(folder)
      ? []
      : [['^(execa|simple-git|node:child_process)$', 'Only git/ and system/ start processes.']]),
    ...(['foreign', 'patch', 'text', 'sheet', 'words', 'model'].includes(folder)
      ? [['^node:fs', 'This folder does no I/O.']]
      : []),

    ...(folder === 'cli'
      ? [
          [
            '^(\\.\\./)+(workspace|commands|replay|store|forge|git|system)/',
            'cli/ is a client of the library.',
          ],
        ]
      : []),
  ];
  const patterns = forbidden.map(([regex, message]) => ({ regex, message }));
  return [
    { files: [`${path}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } },
    ...(layers[path] ?? []).flatMap((inner) => importRules(path, inner, forbidden)),
  ];
}

export default defineConfig(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { curly: ['error', 'multi-line'] } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-console': 'error',
      'max-lines': ['error', 300],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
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
  layers.src.flatMap((folder) => importRules('src', folder)),
  {
    ignores: [
      'src/{cli,library,words}/**',
      'src/store/{step,result}-codec.ts',
      'src/commands/sources/comment-text.ts',
    ],
    files: ['src/**/*.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '/words/', message: 'Reasons and hints stay data until they are shown.' },
          ],
        },
      ],
    },
  },
);
