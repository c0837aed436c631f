import type { Reading } from '../../app/crash-report';
import { grouped } from '../../app/crash-report-text';
import { hex } from '../binary/hex';
import type { Mapping } from '../core/core-process';
import { SegmentFlag } from '../elf/headers';
import { readBoundFault } from '../mpx/violation';
import type { Evidence } from './evidence';

/** Linux by default maps nothing below this, so that null pointers fault. */
const NULL_AREA = 0x10000n;
/** Pushes, the red zone and stack probes reach below the stack pointer, but no further than this. */
const BELOW_STACK_POINTER = 0x10000n;
/** What one instruction can store below the stack pointer. */
const ONE_PUSH = 512n;
const FRAMES_TO_FIND_STACK = 8;
const X86_RETURN = 0xc3;

const allows = (mapping: Mapping | undefined, flag: number) => !!((mapping?.flags ?? 0) & flag);

const placeOf = (address: bigint, { path }: Mapping) => hex(address) + (path ? ` in ${path}` : '');

/** The thread's stack: where the first stack pointer that is in writable memory points. */
function stackMapping({ process, stack }: Evidence): Mapping | undefined {
  for (let index = 0; index < FRAMES_TO_FIND_STACK; index++) {
    const frame = stack.frameAt(index);
    for (const address of [frame?.machine.registers.get(process.architecture.sp), frame?.cfa]) {
      const mapping = address === undefined ? undefined : process.mappingAt(address);
      if (allows(mapping, SegmentFlag.write)) return mapping;
    }
  }
  return undefined;
}

function stackOverflow(evidence: Evidence): Reading | undefined {
  const { process, signal, registers, stack } = evidence;
  const sp = registers.get(process.architecture.sp);
  const mapping = stackMapping(evidence);
  if (sp === undefined || !mapping) return undefined;
  const { address } = signal;
  const isOverflow =
    address === undefined
      ? sp < mapping.start + ONE_PUSH
      : address < mapping.start && address >= sp - BELOW_STACK_POINTER;
  if (!isOverflow) return undefined;

  const size = `${grouped(Number((mapping.end - mapping.start) >> 10n))} kB`;
  const depth = stack.sites.length;
  const cause =
    mapping.start - sp > BELOW_STACK_POINTER
      ? `one frame reaches ${grouped(Number((mapping.start - sp) >> 10n))} kB beyond the stack. ` +
        'Look for a huge local array or alloca.'
      : `the thread used up its ${size} of stack` +
        (stack.end.reason === 'outermost' ? ` in ${grouped(depth)} frames.` : '.');
  return { kind: 'stack-overflow', text: `Stack overflow: ${cause}` };
}

function badJump({ process, registers, stack }: Evidence): Reading | undefined {
  const pc = registers.get(process.architecture.pc);
  if (pc === undefined || process.mayBeCode(pc)) return undefined;
  const wasCalled = stack.sites.length > 1 && !stack.sites[1]!.guessed;
  if (wasCalled && pc === 0n) {
    return { kind: 'null-call', text: 'Call through a null pointer: a function pointer was 0.' };
  }
  const suspects = wasCalled ? 'A function pointer' : 'A return address or a function pointer';
  return {
    kind: 'bad-jump',
    text: `The program jumped to ${hex(pc)}, which is not code. ${suspects} was bad.`,
  };
}

/** x86 reports no address for one that is not canonical, or for a misaligned vector. */
function protectionFault({ process, registers, stack }: Evidence): Reading | undefined {
  const { architecture, memory } = process;
  if (architecture.linkRegister !== undefined) return undefined;
  const isAtReturn = memory.read(registers.get(architecture.pc) ?? 0n, 1)[0] === X86_RETURN;
  if (isAtReturn && stack.unwindingEnd.reason === 'corrupt') {
    return {
      kind: 'stack-smashed',
      text: 'The function could not return, because its return address was overwritten. Look for a buffer overflow on the stack.',
    };
  }
  return {
    kind: 'protection-fault',
    text: 'General protection fault, for which the processor gives no address. The usual causes are a garbage pointer and a misaligned vector access.',
  };
}

function badAccess({ process, signal }: Evidence): Reading | undefined {
  const { address, code } = signal;
  if (address === undefined) return undefined;
  if (code === 'SEGV_MAPERR' && address < NULL_AREA) {
    const offset = address ? `, ${address} bytes past null, as for a member or an element` : '';
    const text = `Null pointer dereference: the program accessed ${hex(address)}${offset}.`;
    return { kind: 'null-pointer', text };
  }
  if (code === 'SEGV_MAPERR') {
    const text = `Nothing is mapped at ${hex(address)}. The pointer was dangling, uninitialised or out of bounds.`;
    return { kind: 'unmapped', text };
  }
  const mapping = process.mappingAt(address);
  if (code !== 'SEGV_ACCERR' || mapping?.flags === undefined) return undefined;
  if (allows(mapping, SegmentFlag.write)) return undefined;
  if (process.core.isFromGdb && !mapping.path) {
    const text = `The memory at ${hex(address)} is read-only or a guard page; gdb's cores do not say which.`;
    return { kind: 'no-access', text };
  }
  return allows(mapping, SegmentFlag.read)
    ? {
        kind: 'read-only-write',
        text: `Write to read-only memory at ${placeOf(address, mapping)}.`,
      }
    : {
        kind: 'no-access',
        text: `The memory at ${placeOf(address, mapping)} allows no access. It is a guard page, or only reserved.`,
      };
}

export function readSegmentationFault(evidence: Evidence): Reading | undefined {
  return (
    readBoundFault(evidence) ??
    badJump(evidence) ??
    stackOverflow(evidence) ??
    (evidence.signal.code === 'SI_KERNEL' ? protectionFault(evidence) : badAccess(evidence))
  );
}

export function readBusError(evidence: Evidence): Reading | undefined {
  const { process, signal } = evidence;
  const { address, code } = signal;
  if (code === 'SI_KERNEL') return protectionFault(evidence);
  if (code === 'BUS_ADRALN') {
    return { kind: 'misaligned', text: 'The program accessed memory at a misaligned address.' };
  }
  const mapping = address === undefined ? undefined : process.mappingAt(address);
  if (code !== 'BUS_ADRERR' || !mapping?.path || mapping.offset === undefined) return undefined;

  const offset = mapping.offset + Number(address! - mapping.start);
  const size = process.finder.dataFile(mapping.path)?.size;
  const access = `byte ${grouped(offset)} of ${mapping.path}`;
  return {
    kind: 'past-end-of-file',
    text:
      size !== undefined && offset >= size
        ? `Access past the end of a mapped file: ${access}, which has ${grouped(size)} bytes.`
        : `Probably an access past the end of a mapped file: ${access} was not to be had. A full or failing disk does the same.`,
  };
}
