import test from 'ava';
import { killTests } from '../helpers/kill.js';

killTests(test, ['rebuild', 'continue from a conflict', 'abort']);
