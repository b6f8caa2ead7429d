import test from 'ava';
import { killTests } from '../helpers/kill.js';

killTests(test, ['continue from a pause', 'all', 'undo', 'fetch']);
