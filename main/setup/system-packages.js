import { spawnSync } from 'node:child_process';
import { say } from './project.js';

export const PACKAGES_TO_RUN = [
  ...['gdb', 'gdb-multiarch', 'gdbserver', 'gcc', 'g++'],
  ...['libgtk-3-0', 'libnss3', 'libasound2', 'libgbm1', 'fonts-dejavu-core'],
];

export const PACKAGES_TO_TEST = [
  ...PACKAGES_TO_RUN,
  ...['gnat', 'gfortran', 'xvfb'],
  ...['gcc-arm-none-eabi', 'libnewlib-arm-none-eabi', 'qemu-system-arm', 'openocd'],
  // The native engine's peers, the tools that make its inputs, and large real programs.
  ...['binutils', 'elfutils', 'clang', 'dwz', 'gzip', 'zstd', 'xz-utils', 'lz4', 'time', 'openssl'],
  ...['python3-dbg', 'libc6-dbg', 'libgtest-dev', 'libc-l10n', 'qemu-user'],
  ...['gcc-aarch64-linux-gnu', 'gcc-arm-linux-gnueabihf', 'gcc-i686-linux-gnu'],
  ...['libc6-dev-arm64-cross', 'libc6-dev-armhf-cross', 'libc6-dev-i386-cross'],
];

/**
 * Picks out the wanted names that no installed package has or provides.
 * @param {string[]} wanted
 * @param {string} dpkgListing One line a package: status, name, then what it provides.
 */
export function missingPackages(wanted, dpkgListing) {
  const installed = dpkgListing.split('\n').filter((line) => line.startsWith('installed '));
  const present = new Set(installed.flatMap((line) => line.split(/[\s,]+/)));
  return wanted.filter((name) => !present.has(name));
}

/** @param {string[]} args */
function aptGet(args) {
  const command = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args];
  const [program = '', ...rest] = process.getuid?.() === 0 ? command : ['sudo', ...command];
  return spawnSync(program, rest, { stdio: ['inherit', process.stderr, 'inherit'] }).status === 0;
}

/**
 * Debian 13 and Ubuntu 24.04 renamed some libraries for 64-bit time.
 * @param {string} name
 */
function installableName(name) {
  const renamed = `${name}t64`;
  return name.startsWith('lib') && spawnSync('apt-cache', ['show', renamed]).status === 0
    ? renamed
    : name;
}

/**
 * @param {string[]} wanted
 * @returns {boolean} False if something is known to be missing still.
 */
export function ensureSystemPackages(wanted) {
  const format = '${db:Status-Status} ${Package} ${Provides}\n';
  const dpkg = spawnSync('dpkg-query', ['-W', '-f', format], {
    encoding: 'utf8',
    maxBuffer: 64 << 20,
  });
  if (dpkg.status !== 0) {
    say(`this is not Debian; make sure that you have the equivalents of: ${wanted.join(' ')}`);
    return true;
  }
  const missing = missingPackages(wanted, dpkg.stdout);
  if (missing.length === 0) return true;

  say(`installing these Debian packages with apt-get: ${missing.join(' ')}`);
  // One broken third-party source fails the update, yet the install may still work.
  aptGet(['update']);
  if (aptGet(['install', '-y', '--no-install-recommends', ...missing.map(installableName)])) {
    return true;
  }
  say(`the install failed. As root, run: apt-get install ${missing.join(' ')}`);
  return false;
}
