import { create } from 'zustand';
import type { WorkingLanguage } from '../../app/model/code';

/** By gdb's names, with the extensions of each one's files. */
export const LANGUAGES: Record<string, { title: string; extensions: string[] }> = {
  c: { title: 'C', extensions: ['c'] },
  'c++': { title: 'C++', extensions: ['cc', 'cpp', 'cxx', 'C', 'hh', 'hpp', 'tcc'] },
  rust: { title: 'Rust', extensions: ['rs'] },
  ada: { title: 'Ada', extensions: ['ada', 'adb', 'ads'] },
  asm: { title: 'Assembly', extensions: ['s', 'S', 'asm'] },
  fortran: { title: 'Fortran', extensions: ['f', 'F', 'for', 'f90', 'F90', 'f95', 'f03', 'f08'] },
  go: { title: 'Go', extensions: ['go'] },
  'objective-c': { title: 'Objective-C', extensions: ['m'] },
  pascal: { title: 'Pascal', extensions: ['p', 'pas'] },
};

/** Undefined for a header that several languages could have. */
export function languageOfFile(path: string): string | undefined {
  const extension = /\.(\w+)$/.exec(path)?.[1] ?? '';
  return Object.keys(LANGUAGES).find((name) => LANGUAGES[name]!.extensions.includes(extension));
}

/** As gdb last told it. Empty without gdb. */
export const useLanguage = create<Partial<WorkingLanguage>>(() => ({}));
