import test from 'ava';
import { failureTests } from '../helpers/failing-git.js';

failureTests(test, [
  'a nightly in a new blobless clone',
  'fetch',
  'all',
  'changes to a sheet',
  'graduate',
  'the gate',
]);
