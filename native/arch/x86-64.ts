import { ElfMachine } from '../elf/headers';
import { numbered, register, type Architecture, type RegisterGroup } from './architecture';
import { NoteType, statusRegisters } from './linux-notes';
import { endsWithCall, extendedRegisters } from './x86';
import { xsaveAreas } from './xsave';

const R8_TO_R15 = numbered('r', 8, 8);
const DWARF_ORDER = [...'rax rdx rcx rbx rsi rdi rbp rsp'.split(' '), ...R8_TO_R15, 'rip'];
const STATUS_ORDER = [
  ...'r15 r14 r13 r12 rbp rbx r11 r10 r9 r8 rax rcx rdx rsi rdi orig_rax'.split(' '),
  ...'rip cs eflags rsp ss fs_base gs_base ds es fs gs'.split(' '),
];

const inStatus = (name: string, dwarfNumber: number, group: RegisterGroup, size = 8) =>
  register(name, dwarfNumber, group, ['status', 8 * STATUS_ORDER.indexOf(name), size]);

export const x86_64: Architecture = {
  name: 'x86-64',
  elfMachine: ElfMachine.x86_64,
  addressSize: 8,
  littleEndian: true,
  registers: [
    ...DWARF_ORDER.map((name, number) => inStatus(name, number, 'general')),
    inStatus('eflags', 49, 'general', 4),
    ...'es cs ss ds fs gs'.split(' ').map((name, i) => inStatus(name, 50 + i, 'system', 4)),
    inStatus('fs_base', 58, 'system'),
    inStatus('gs_base', 59, 'system'),
    ...extendedRegisters({ st0: 33, xmm0: 17, fctrl: 65, mxcsr: 64, k0: 118, vectorCount: 16 }),
    ...numbered('', 16, 16).flatMap((suffix, i) =>
      ['xmm', 'ymm', 'zmm'].map((prefix, width) =>
        register(prefix + suffix, 67 + i, 'vector', ['zmm16', 64 * i, 16 << width]),
      ),
    ),
  ],
  pc: 16,
  sp: 7,
  fp: 6,
  threadPointer: 58,
  codeMask: 0xffff_ffff_ffff_ffffn,
  registerAreas: (notes) => ({
    status: statusRegisters(notes, 8),
    fxsave: notes.get(NoteType.floatRegisters) ?? notes.get(NoteType.xsave),
    ...xsaveAreas(notes),
  }),
  frameRecords: [{ register: 6, previous: 0, returnAddress: 8, callerStack: 16 }],
  signalTrampolines: [
    {
      // mov $15, %rax; syscall
      code: '48c7c00f0000000f05',
      contextOffset: 40,
      context: [...R8_TO_R15, ...'rdi rsi rbp rbx rdx rax rcx rsp rip eflags'.split(' ')],
    },
  ],
  endsWithCall,
  plt: { headerSize: 16, entrySize: 16 },
};
