import { createRequire } from 'node:module';
import { leaveNpm } from './npm-environment.js';
import { ensureBuilt, ensureNpmPackages } from './project.js';
import { PACKAGES_TO_RUN, ensureSystemPackages } from './system-packages.js';

ensureNpmPackages();
ensureSystemPackages(PACKAGES_TO_RUN);
ensureBuilt();

leaveNpm();
createRequire(import.meta.url)('../../dist/faultline.cjs');
