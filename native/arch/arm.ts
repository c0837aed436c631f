import { Cursor } from '../binary/cursor';
import { ElfMachine } from '../elf/headers';
import { UNNUMBERED, numbered, register, type Architecture } from './architecture';
import { NoteType, statusRegisters } from './linux-notes';

const INTEGER_REGISTERS = [...numbered('r', 13), 'sp', 'lr', 'pc'];

/** The DWARF number of d0. */
export const D0 = 256;

/** `mov r7, #number` and the start of `svc`, in ARM, Thumb and Thumb-2 code. */
const trampolines = (number: string, contextOffset: number) =>
  [`${number}70a0e3000000ef`, `${number}70a0e3${number}0090ef`, `${number}2700df`]
    .concat(`4ff0${number}0700df`)
    .map((code) => ({ code, contextOffset, context: INTEGER_REGISTERS }));

export const arm: Architecture = {
  name: 'arm',
  elfMachine: ElfMachine.arm,
  addressSize: 4,
  littleEndian: true,
  registers: [
    ...INTEGER_REGISTERS.map((name, i) => register(name, i, 'general', ['status', 4 * i, 4])),
    register('cpsr', UNNUMBERED, 'general', ['status', 4 * 16, 4]),
    register('tpidruro', 320, 'system', ['threadLocal', 0, 4]),
    ...numbered('s', 32).map((name, i) => register(name, 64 + i, 'float', ['vfp', 4 * i, 4])),
    ...numbered('d', 32).map((name, i) => register(name, D0 + i, 'float', ['vfp', 8 * i, 8])),
    register('fpscr', UNNUMBERED + 1, 'float', ['vfp', 256, 4]),
  ],
  pc: 15,
  sp: 13,
  fp: 11,
  linkRegister: 14,
  threadPointer: 320,
  codeMask: 0xffff_fffen,
  registerAreas: (notes) => ({
    status: statusRegisters(notes, 4),
    vfp: notes.get(NoteType.armVfp),
    threadLocal: notes.get(NoteType.armThreadLocal),
  }),
  // gcc's ARM code, clang's ARM code, clang's Thumb code. gcc's Thumb code keeps no chain.
  frameRecords: [
    { register: 11, previous: -4, returnAddress: 0, callerStack: 4 },
    { register: 11, previous: 0, returnAddress: 4, callerStack: 8 },
    { register: 7, previous: 0, returnAddress: 4, callerStack: 8 },
  ],
  // sigreturn has the head of a ucontext before the registers; rt_sigreturn, a siginfo too.
  signalTrampolines: [...trampolines('77', 32), ...trampolines('ad', 128 + 32)],
  endsWithCall(code) {
    const cursor = new Cursor(code, true, code.length - 4);
    const [first, last] = [cursor.u16(), cursor.u16()];
    const isThumbBl = (first & 0xf800) === 0xf000 && (last & 0xc000) === 0xc000;
    const isThumbBlx = (last & 0xff87) === 0x4780;
    const isArmBl = (last & 0x0f00) === 0x0b00 || (last & 0xfe00) === 0xfa00;
    const isArmBlx = (last & 0x0fff) === 0x012f && (first & 0xfff0) === 0xff30;
    return isThumbBl || isThumbBlx || isArmBl || isArmBlx;
  },
  plt: { headerSize: 20, entrySize: 12 },
};
