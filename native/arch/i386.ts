import { ElfMachine } from '../elf/headers';
import { register, type Architecture, type RegisterGroup } from './architecture';
import { NoteType, statusRegisters } from './linux-notes';
import { endsWithCall, extendedRegisters } from './x86';
import { xsaveAreas } from './xsave';

const DWARF_ORDER = 'eax ecx edx ebx esp ebp esi edi eip eflags'.split(' ');
const STATUS_ORDER = 'ebx ecx edx esi edi ebp eax ds es fs gs orig_eax eip cs eflags esp ss'.split(
  ' ',
);
const SIGNAL_CONTEXT = 'gs fs es ds edi esi ebp esp ebx edx ecx eax trap error eip cs eflags'.split(
  ' ',
);

const inStatus = (name: string, dwarfNumber: number, group: RegisterGroup) =>
  register(name, dwarfNumber, group, ['status', 4 * STATUS_ORDER.indexOf(name), 4]);

export const i386: Architecture = {
  name: 'i386',
  elfMachine: ElfMachine.i386,
  addressSize: 4,
  littleEndian: true,
  registers: [
    ...DWARF_ORDER.map((name, number) => inStatus(name, number, 'general')),
    ...'es cs ss ds fs gs'.split(' ').map((name, i) => inStatus(name, 40 + i, 'system')),
    // The base of the first thread-local descriptor, which is the one that libc loads into gs.
    register('gs_base', 94, 'system', ['threadLocal', 4, 4]),
    ...extendedRegisters({ st0: 11, xmm0: 21, fctrl: 37, mxcsr: 39, k0: 118, vectorCount: 8 }),
  ],
  pc: 8,
  sp: 4,
  fp: 5,
  threadPointer: 94,
  codeMask: 0xffff_ffffn,
  registerAreas: (notes) => ({
    status: statusRegisters(notes, 4),
    threadLocal: notes.get(NoteType.i386ThreadLocal),
    fxsave: notes.get(NoteType.i386Fxsave) ?? notes.get(NoteType.xsave),
    ...xsaveAreas(notes),
  }),
  frameRecords: [{ register: 5, previous: 0, returnAddress: 4, callerStack: 8 }],
  signalTrampolines: [
    // pop %eax; mov $119, %eax; int $0x80. The context follows the signal number.
    { code: '58b877000000cd80', contextOffset: 4, context: SIGNAL_CONTEXT },
    // mov $173, %eax; int $0x80. Three arguments, a siginfo and the head of a ucontext come first.
    { code: 'b8ad000000cd80', contextOffset: 12 + 128 + 20, context: SIGNAL_CONTEXT },
  ],
  endsWithCall,
  plt: { headerSize: 16, entrySize: 16 },
};
