import { Cursor } from '../binary/cursor';
import { ElfMachine } from '../elf/headers';
import { UNNUMBERED, numbered, register, type Architecture } from './architecture';
import { NoteType, statusRegisters } from './linux-notes';

const INTEGER_REGISTERS = [...numbered('x', 31), 'sp', 'pc'];
const VECTOR_VIEWS = Object.entries({ s: 4, d: 8, v: 16 });

export const aarch64: Architecture = {
  name: 'aarch64',
  elfMachine: ElfMachine.aarch64,
  addressSize: 8,
  littleEndian: true,
  registers: [
    ...INTEGER_REGISTERS.map((name, i) => register(name, i, 'general', ['status', 8 * i, 8])),
    register('cpsr', UNNUMBERED, 'general', ['status', 8 * 33, 4]),
    register('tpidr', 36, 'system', ['threadLocal', 0, 8]),
    ...numbered('', 32).flatMap((suffix, i) =>
      VECTOR_VIEWS.map(([prefix, size]) =>
        register(prefix + suffix, 64 + i, 'vector', ['float', 16 * i, size]),
      ),
    ),
    register('fpsr', UNNUMBERED + 1, 'float', ['float', 512, 4]),
    register('fpcr', UNNUMBERED + 2, 'float', ['float', 516, 4]),
    register('pauth_cmask', UNNUMBERED + 3, 'system', ['authentication', 8, 8]),
  ],
  pc: 32,
  sp: 31,
  fp: 29,
  linkRegister: 30,
  threadPointer: 36,
  codeMask: 0xffff_ffff_ffffn,
  registerAreas: (notes) => ({
    status: statusRegisters(notes, 8),
    float: notes.get(NoteType.floatRegisters),
    threadLocal: notes.get(NoteType.armThreadLocal),
    authentication: notes.get(NoteType.armAuthenticationMask),
  }),
  frameRecords: [{ register: 29, previous: 0, returnAddress: 8 }],
  signalTrampolines: [
    // mov x8, #139; svc #0. A siginfo, the head of a ucontext and the fault address come first.
    { code: '681180d2010000d4', contextOffset: 128 + 176 + 8, context: INTEGER_REGISTERS },
  ],
  endsWithCall(code) {
    const instruction = new Cursor(code, true, code.length - 4).u32();
    const isBl = instruction >>> 26 === 0b100101;
    // blr, and its forms that authenticate the pointer.
    return isBl || (instruction & 0xfefff000) >>> 0 === 0xd63f0000;
  },
  plt: { headerSize: 32, entrySize: 16 },
};
