import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const folders = (...names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})/`,
  message: 'This import crosses a layer; see docs/architecture.md.',
});
const electron = { regex: '^electron$', message: 'Only main/desktop imports Electron.' };
const node = { regex: '^node:', message: 'This layer also runs where there is no Node.' };
const tests = ['**/*.test.ts', 'e2e/**'];

const layer = (folder, ...patterns) => ({
  files: [`${folder}/**`],
  ignores: tests,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export default defineConfig(
  { ignores: ['dist', 'release', 'test-results'] },
  js.configs.recommended,
  typescript.configs.recommendedTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: 'error',
      // tsc finds undefined names, in the JavaScript files too.
      'no-undef': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  { files: ['eslint.config.js'], extends: [typescript.configs.disableTypeChecked] },
  layer('app', folders('native', 'main', 'renderer', 'e2e'), electron, node),
  layer('native', folders('main', 'renderer', 'e2e'), electron),
  layer('main', folders('renderer', 'e2e'), electron),
  layer('main/desktop', folders('renderer', 'e2e')),
  layer('renderer', folders('native', 'main', 'e2e'), electron, node),
  {
    files: ['app/**'],
    rules: { 'no-restricted-globals': ['error', 'window', 'document', 'process', 'Buffer'] },
  },
  {
    files: ['renderer/**'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
);
