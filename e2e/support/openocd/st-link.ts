import type { DebugBlock } from './debug-block';
import { IDCODE } from './debug-port';
import { bytesOfWord } from './registers';

/** The requests of ST's server, through which OpenOCD can reach an ST-Link over TCP. */
const Request = { refresh: 0, count: 1, describe: 2, open: 3, close: 4, usb: 5, version: 6 };
const REQUEST_SIZES = [2, 1, 8, 8, 8, 32, 4];
const Command = { version: 0xf1, mode: 0xf5, voltage: 0xf7 };
const Debug = {
  enter: 0x30,
  idcode: 0x31,
  readRegister: 0x33,
  writeRegister: 0x34,
  writeWord: 0x35,
  readWord: 0x36,
  status: 0x3e,
};
/** By command, the size of each access. */
const READS: Record<number, number> = { 0x0c: 1, 0x47: 2, 0x07: 4 };
const WRITES: Record<number, number> = { 0x0d: 1, 0x48: 2, 0x08: 4 };
const [DONE, OK, FAULT, ENTER_JTAG] = [1, 0x80, 0x11, 0xa4];
const [DCRSR, DCRDR, DCRSR_WRITE] = [0xe000edf4, 0xe000edf8, 1 << 16];
const USB_IDS = Buffer.of(0x83, 0x04, 0x48, 0x37);
/** V2J27S0. */
const VERSION = Buffer.of(0x26, 0xc0);

const words = (...values: number[]) => Buffer.concat(values.map(bytesOfWord));

/** An ST-Link/V2, which makes OpenOCD use its `hla_target` in place of `cortex_m`. */
export class StLink {
  wires?: 'swd' | 'jtag';
  private received = Buffer.alloc(0);
  private lastStatus = OK;

  constructor(private readonly bus: DebugBlock) {}

  /** Takes what OpenOCD sent, which then waits for the answer. */
  async receive(data: Buffer): Promise<Buffer> {
    const request = (this.received = Buffer.concat([this.received, data]));
    const headerSize = REQUEST_SIZES[request[0]!]!;
    const hasData = request[0] === Request.usb && request.length >= headerSize && !request[24];
    if (request.length < headerSize + (hasData ? request.readUInt32LE(28) : 0)) return Buffer.of();
    this.received = Buffer.alloc(0);

    if (request[0] === Request.version) return words(2, 2, 1, 0);
    if (request[0] === Request.open) return words(DONE, 1);
    if (request[0] === Request.describe)
      return Buffer.concat([words(DONE, 1), Buffer.alloc(32), USB_IDS], 45);
    // The count of probes is 1 too.
    if (request[0] !== Request.usb) return words(DONE);
    const answer = await this.run(request.subarray(8, 24), request.subarray(headerSize));
    return Buffer.concat([words(DONE), answer], 4 + (hasData ? 0 : request.readUInt32LE(28)));
  }

  private async run(command: Buffer, data: Buffer): Promise<Buffer> {
    if (command[0] === Command.version) return Buffer.concat([VERSION, USB_IDS]);
    if (command[0] === Command.mode) return words(1);
    if (command[0] === Command.voltage) return words(2400, 3300);
    const { bus } = this;
    const [, kind = 0, selector = 0] = command;
    const address = command.readUInt32LE(2);
    const size = READS[kind] ?? WRITES[kind];
    if (size && kind in READS) return this.read(address, command.readUInt16LE(6), size);
    if (size) await this.write(address, data, size);
    if (kind === Debug.status) return words(this.lastStatus);
    if (kind === Debug.idcode) return words(OK, IDCODE);
    if (kind === Debug.enter) this.wires = selector === ENTER_JTAG ? 'jtag' : 'swd';
    if (kind === Debug.readWord) return words(OK, (await bus.read(address, 4)) ?? 0);
    if (kind === Debug.writeWord) await bus.write(address, 4, command.readUInt32LE(6));
    if (kind === Debug.readRegister) {
      await bus.write(DCRSR, 4, selector);
      return words(OK, (await bus.read(DCRDR, 4)) ?? 0);
    }
    if (kind === Debug.writeRegister) {
      await bus.write(DCRDR, 4, command.readUInt32LE(3));
      await bus.write(DCRSR, 4, selector | DCRSR_WRITE);
    }
    return words(OK);
  }

  private async read(address: number, length: number, size: number): Promise<Buffer> {
    const bytes = Buffer.alloc(length);
    this.lastStatus = OK;
    for (let at = 0; at < length && this.lastStatus === OK; at += size) {
      const value = await this.bus.read(address + at, size);
      if (value === undefined) this.lastStatus = FAULT;
      else bytesOfWord(value).copy(bytes, at, 0, size);
    }
    return bytes;
  }

  private async write(address: number, bytes: Buffer, size: number): Promise<void> {
    this.lastStatus = OK;
    for (let at = 0; at < bytes.length && this.lastStatus === OK; at += size) {
      if (!(await this.bus.write(address + at, size, bytes.readUIntLE(at, size))))
        this.lastStatus = FAULT;
    }
  }
}
