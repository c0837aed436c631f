import { join } from 'node:path';
import { cacheFolder } from '../setup/cache-folder.js';
import { CodeCache } from './code-cache';

const SAVE_AFTER_MS = 2000;

const cache = new CodeCache(cacheFolder());
cache.require(join(__dirname, 'window.cjs'));
setTimeout(() => void cache.save(), SAVE_AFTER_MS);
