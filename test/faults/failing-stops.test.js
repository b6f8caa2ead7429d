import test from 'ava';
import { failureTests } from '../helpers/failing-git.js';

failureTests(test, [
  'rebuild',
  'continue from a conflict',
  'continue from a pause',
  'abort',
  'undo',
  'patches that need a merge, under a hook',
]);
