import type { TerminalDevice } from '../../app/engine';
import { Scrollback } from './scrollback';

const SCROLLBACK_BYTES = 1 << 20;
/** Past this much that the viewer has yet to draw, the writer is made to wait. */
const UNSHOWN_LIMIT = 256 << 10;
const RESET = Buffer.from('\x1bc');

/** Carries one terminal between an engine and whatever shows it, and outlives both. */
export class TerminalChannel {
  private device?: TerminalDevice;
  private viewer?: (data: Uint8Array) => void;
  private size = { columns: 80, rows: 24 };
  private readonly scrollback = new Scrollback(SCROLLBACK_BYTES);
  private unsent: Uint8Array[] = [];
  private unshown = 0;

  connect(device: TerminalDevice | undefined): void {
    this.device = device;
    device?.resize(this.size.columns, this.size.rows);
    device?.onData((data) => this.device === device && this.append(data));
  }

  clear(): void {
    this.scrollback.clear();
    this.append(RESET);
  }

  /** Replaces the viewer, and returns what it has missed. */
  view(viewer: ((data: Uint8Array) => void) | undefined): Uint8Array {
    this.viewer = viewer;
    this.unsent = [];
    this.shown(Infinity);
    return this.scrollback.read();
  }

  shown(bytes: number): void {
    this.unshown = Math.max(0, this.unshown - bytes);
    if (this.unshown < UNSHOWN_LIMIT / 2) this.device?.setPaused(false);
  }

  /** Gives the viewer all that has been written so far, for it to come before news of a stop. */
  drain(): void {
    this.device?.drain?.();
    this.send();
  }

  input(data: string): void {
    this.device?.write(data);
  }

  resize(columns: number, rows: number): void {
    this.size = { columns, rows };
    this.device?.resize(columns, rows);
  }

  private append(data: Uint8Array): void {
    this.scrollback.append(data);
    if (!this.viewer) return;
    this.unshown += data.length;
    if (this.unshown > UNSHOWN_LIMIT) this.device?.setPaused(true);
    if (this.unsent.push(data) === 1) setTimeout(() => this.send(), 4);
  }

  private send(): void {
    // A copy, since IPC would send the whole pool that a small Buffer lies in.
    if (this.unsent.length > 0) this.viewer?.(new Uint8Array(Buffer.concat(this.unsent.splice(0))));
  }
}
