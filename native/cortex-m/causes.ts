import type { FaultCause } from '../../app/fault-report';
import { hasBit } from './architecture';
import type { FaultStatus } from './system-control';

/** A bit's number and name, what it means, and a few words for it if it is a cause by itself. */
type Bit = [bit: number, name: string, text: string, gist?: string];

const ENTRY = 'while it saved registers for an exception';
const RETURN = 'while it restored registers after an exception';
const LAZY = 'while it saved floating-point registers that it had put off saving';

const BITS: Record<FaultCause['register'], Bit[]> = {
  HFSR: [
    [1, 'VECTTBL', 'The vector table could not be read. Check VTOR.', 'unreadable vector table'],
    [
      30,
      'FORCED',
      'Another fault became a HardFault, as its own handler is disabled or could not run.',
    ],
    [
      31,
      'DEBUGEVT',
      'A bkpt instruction or another debug event came with no debugger to take it.',
      'breakpoint with no debugger',
    ],
  ],
  CFSR: [
    [
      0,
      'IACCVIOL',
      'An instruction was fetched from memory that may not be executed.',
      'jump to memory that may not run',
    ],
    [1, 'DACCVIOL', 'A load or store broke the rules of the MPU.', 'access that the MPU forbids'],
    [3, 'MUNSTKERR', `The MPU refused the processor ${RETURN}.`, 'MPU fault on exception return'],
    [
      4,
      'MSTKERR',
      `The MPU refused the processor ${ENTRY}. The stack has probably overflowed.`,
      'stack overflow into a guard region',
    ],
    [5, 'MLSPERR', `The MPU refused the processor ${LAZY}.`, 'MPU fault on saving floats'],
    [7, 'MMARVALID', 'MMFAR holds the address that was refused.'],
    [8, 'IBUSERR', 'The bus could not supply an instruction.', 'jump to memory that is not there'],
    [
      9,
      'PRECISERR',
      'The bus refused a load or store: nothing is at that address, or it is switched off.',
      'bus error on a load or store',
    ],
    [
      10,
      'IMPRECISERR',
      'The bus refused a store after the processor had moved on.',
      'bus error on an earlier store',
    ],
    [11, 'UNSTKERR', `The bus refused the processor ${RETURN}.`, 'bus error on exception return'],
    [
      12,
      'STKERR',
      `The bus refused the processor ${ENTRY}. The stack pointer has left RAM.`,
      'stack pointer outside RAM',
    ],
    [13, 'LSPERR', `The bus refused the processor ${LAZY}.`, 'bus error on saving floats'],
    [15, 'BFARVALID', 'BFAR holds the address that was refused.'],
    [
      16,
      'UNDEFINSTR',
      'The instruction is undefined. Compilers plant one where code must not be reached.',
      'undefined instruction',
    ],
    [
      17,
      'INVSTATE',
      'A jump left Thumb state: the lowest bit of its address was 0, as that of a null pointer is.',
      'jump without the Thumb bit',
    ],
    [
      18,
      'INVPC',
      'A handler returned with a bad EXC_RETURN, or to a damaged frame.',
      'bad exception return',
    ],
    [
      19,
      'NOCP',
      'A floating-point or coprocessor instruction ran with that unit off. Check CPACR.',
      'FPU or coprocessor is off',
    ],
    [20, 'STKOF', 'The stack pointer went below its limit register.', 'stack overflow'],
    [24, 'UNALIGNED', 'A load or store was not aligned to its size.', 'unaligned access'],
    [25, 'DIVBYZERO', 'An integer was divided by zero.', 'division by zero'],
  ],
  SFSR: [
    [
      0,
      'INVEP',
      'Non-secure code entered Secure code elsewhere than at a gateway.',
      'bad entry to Secure code',
    ],
    [
      1,
      'INVIS',
      'The integrity signature of an exception frame was wrong.',
      'damaged Secure frame',
    ],
    [
      2,
      'INVER',
      'A Non-secure handler returned with an EXC_RETURN that is only for Secure ones.',
      'bad exception return',
    ],
    [3, 'AUVIOL', 'Non-secure code touched Secure memory.', 'Non-secure access to Secure memory'],
    [
      4,
      'INVTRAN',
      'Secure code jumped to Non-secure memory without bxns or blxns.',
      'bad jump to Non-secure code',
    ],
    [5, 'LSPERR', `The SAU refused the processor ${LAZY}.`, 'security fault on saving floats'],
    [6, 'SFARVALID', 'SFAR holds the address that was refused.'],
    [
      7,
      'LSERR',
      'Putting off the saving of floating-point registers failed.',
      'lazy floating-point state error',
    ],
  ],
};

/** What fails as the stack runs out is only a symptom of that. */
const ROOT_CAUSES = ['STKOF', 'MSTKERR', 'STKERR'];

export function explainStatus(status: FaultStatus): { causes: FaultCause[]; gist?: string } {
  const set = (['HFSR', 'CFSR', 'SFSR'] as const).flatMap((register) =>
    BITS[register]
      .filter(([bit]) => hasBit(status[register], bit))
      .map(([, name, text, gist]) => ({ cause: { name, register, text }, gist })),
  );
  const root = set.find(({ cause }) => ROOT_CAUSES.includes(cause.name));
  return {
    causes: set.map(({ cause }) => cause),
    gist: (root ?? set.findLast(({ gist }) => gist))?.gist,
  };
}

export const hasCause = (status: FaultStatus, ...names: string[]) =>
  explainStatus(status).causes.some(({ name }) => names.includes(name));
