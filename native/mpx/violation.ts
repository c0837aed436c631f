import type { Reading } from '../../app/crash-report';
import { type MpxState, describeMiss, sizeOfBounds } from '../../app/model/bounds';
import { type Architecture, registerNamed } from '../arch/architecture';
import { hex } from '../binary/hex';
import { demangle } from '../demangle/demangle';
import type { Registers } from '../machine';
import type { Evidence } from '../report/evidence';
import { LONGEST_INSTRUCTION, decodeBoundCheck } from './bound-check';
import { decodeMpx } from './registers';

const byName = (registers: Registers, architecture: Architecture) => (name: string) => {
  const register = registerNamed(architecture, name);
  return register && registers.get(register.dwarfNumber);
};

export function mpxStateOf(registers: Registers, architecture: Architecture): MpxState | undefined {
  return decodeMpx(byName(registers, architecture), architecture.addressSize);
}

function describeViolation({ process, registers, signal }: Evidence, mpx?: MpxState): string {
  const { architecture, memory, program } = process;
  const pc = registers.get(architecture.pc) ?? 0n;
  const code = memory.read(pc, LONGEST_INSTRUCTION);
  const named = byName(registers, architecture);
  const check = decodeBoundCheck(code, pc, architecture.addressSize, named);
  const address = signal.address ?? check?.address;
  if (address === undefined) return 'a pointer was outside its MPX bounds.';
  const bounds = check && mpx?.registers[check.register];
  const [lower, upper] = [BigInt(bounds?.lower ?? address), BigInt(bounds?.upper ?? address)];
  if (!bounds || (lower <= address && address <= upper))
    return `${hex(address)} is outside the MPX bounds of its pointer.`;

  const symbol = program.symbolAt(lower);
  const within = symbol ? ` of ${demangle(symbol.name)}` : '';
  const allowed = `${sizeOfBounds(bounds)} bytes${within}, from ${bounds.lower} to ${bounds.upper}`;
  return `${hex(address)} is ${describeMiss(address, lower, upper)} in bnd${check.register}, which allows ${allowed}.`;
}

/**
 * Until 5.6, Linux gave a bound violation a signal code of its own. Since then it looks like any
 * protection fault, and only BNDSTATUS tells the two apart.
 */
export function readBoundFault(evidence: Evidence): Reading | undefined {
  const { signal, registers, process } = evidence;
  const mpx = mpxStateOf(registers, process.architecture);
  const isVague = signal.code === undefined || signal.code === 'SI_KERNEL';
  const error = isVague ? mpx?.status.error : undefined;
  if (signal.code === 'SEGV_BNDERR' || error === 'violation') {
    const text = `Bounds violation: ${describeViolation(evidence, mpx)}`;
    return { kind: 'bounds-violation', text };
  }
  if (error !== 'invalid-entry') return undefined;
  const text = `No MPX bound table: the directory entry at ${mpx?.status.entry} is invalid. Linux has not allocated such tables since 5.6.`;
  return { kind: 'bounds-violation', text };
}
