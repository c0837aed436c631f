import { type DebugPort, IDCODE } from './debug-port';

/** IEEE 1149.1's states, each with the next one for TMS low and for TMS high. */
const NEXT = {
  reset: ['idle', 'reset'],
  idle: ['idle', 'selectDr'],
  selectDr: ['captureDr', 'selectIr'],
  captureDr: ['shiftDr', 'exit1Dr'],
  shiftDr: ['shiftDr', 'exit1Dr'],
  exit1Dr: ['pauseDr', 'updateDr'],
  pauseDr: ['pauseDr', 'exit2Dr'],
  exit2Dr: ['shiftDr', 'updateDr'],
  updateDr: ['idle', 'selectDr'],
  selectIr: ['captureIr', 'reset'],
  captureIr: ['shiftIr', 'exit1Ir'],
  shiftIr: ['shiftIr', 'exit1Ir'],
  exit1Ir: ['pauseIr', 'updateIr'],
  pauseIr: ['pauseIr', 'exit2Ir'],
  exit2Ir: ['shiftIr', 'updateIr'],
  updateIr: ['idle', 'selectDr'],
} as const;

const Instruction = { abort: 8, dpAccess: 10, apAccess: 11, idcode: 14 };
const ACK_OK = 2;
/** In OpenOCD's remote_bitbang, a digit sets the pins and an R reads TDO. */
const [ZERO, READ] = [0x30, 0x52];
const Pin = { tdi: 1, tms: 2, tck: 4 };

/** The JTAG pins of a debug port. */
export class JtagTap {
  private state: keyof typeof NEXT = 'reset';
  private instruction = Instruction.idcode;
  private wasClockHigh = false;
  /** Up to 35 bits, which is too many for the bitwise operators. */
  private shifter = 0;
  private topBit = 1;

  constructor(private readonly port: DebugPort) {}

  /** Takes what OpenOCD sent, and returns the answer. */
  async receive(commands: Buffer): Promise<Buffer> {
    const answer: number[] = [];
    for (const command of commands) {
      if (command === READ) answer.push(ZERO + (this.shifter % 2));
      const pins = command - ZERO;
      if (pins < 0 || pins > 7) continue;
      const rises = pins & Pin.tck && !this.wasClockHigh;
      this.wasClockHigh = !!(pins & Pin.tck);
      if (!rises) continue;
      this.clock(pins);
      if (this.state === 'updateDr') await this.request();
    }
    return Buffer.from(answer);
  }

  private clock(pins: number): void {
    const { state } = this;
    if (state === 'shiftDr' || state === 'shiftIr')
      this.shifter = Math.floor(this.shifter / 2) + (pins & Pin.tdi) * this.topBit;
    else if (state === 'captureIr') this.capture(4, 1);
    else if (state === 'captureDr') this.captureData();
    this.state = NEXT[state][pins & Pin.tms ? 1 : 0];
    if (this.state === 'reset') this.instruction = Instruction.idcode;
    if (this.state === 'updateIr') this.instruction = this.shifter;
  }

  private captureData(): void {
    if (this.instruction === Instruction.idcode) this.capture(32, IDCODE);
    else if (!Object.values(Instruction).includes(this.instruction)) this.capture(1, 0);
    else this.capture(35, (this.port.result >>> 0) * 8 + ACK_OK);
  }

  private capture(width: number, value: number): void {
    this.topBit = 2 ** (width - 1);
    this.shifter = value;
  }

  private async request(): Promise<void> {
    const header = this.shifter % 8;
    const register = (header & 6) << 1;
    const value = header & 1 ? undefined : Math.floor(this.shifter / 8);
    if (this.instruction === Instruction.dpAccess) this.port.accessOwn(register, value);
    if (this.instruction === Instruction.apAccess) await this.port.accessAp(register, value);
  }
}
