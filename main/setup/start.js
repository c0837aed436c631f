import { createRequire } from 'node:module';
import { ensureBuilt, ensureNpmPackages } from './project.js';
import { PACKAGES_TO_RUN, ensureSystemPackages } from './system-packages.js';

ensureNpmPackages();
ensureSystemPackages(PACKAGES_TO_RUN);
ensureBuilt();

// npm moves to the checkout, but the user's paths are relative to where they typed the command.
process.chdir(process.env.INIT_CWD ?? '.');
createRequire(import.meta.url)('../../dist/faultline.cjs');
