import { UserError } from '../../app/errors';

const HEADER = /content-length: *(\d+) *\r?\n(?:[^\r\n]+\r?\n)*\r?\n/i;
const LONGEST_HEADER = 1024;
const LIMIT_MB = 16;

/**
 * Cuts the editor's stream into messages. The library's reader never recovers from a wrong length
 * or a stray byte, and has no limit; this one goes on at the next header.
 */
export class Framing {
  private unread: Buffer = Buffer.alloc(0);
  private length?: number;

  /** An error stands for a message that was skipped. */
  push(chunk: Buffer): (string | UserError)[] {
    const messages: (string | UserError)[] = [];
    this.unread = this.unread.length > 0 ? Buffer.concat([this.unread, chunk]) : chunk;
    for (;;) {
      this.length ??= this.takeHeader();
      const { length, unread } = this;
      if (length === undefined) return messages;
      if (length > LIMIT_MB << 20) {
        messages.push(new UserError(`It is over the limit of ${LIMIT_MB} MB.`));
      } else if (unread.length >= length) {
        messages.push(unread.toString('utf8', 0, length));
        this.unread = unread.subarray(length);
      } else {
        return messages;
      }
      this.length = undefined;
    }
  }

  private takeHeader(): number | undefined {
    for (;;) {
      const text = this.unread.toString('latin1', 0, 2 * LONGEST_HEADER);
      const header = HEADER.exec(text);
      if (!header && text.length < 2 * LONGEST_HEADER) return undefined;
      this.unread = this.unread.subarray(header ? header.index + header[0].length : LONGEST_HEADER);
      if (header) return Number(header[1]);
    }
  }
}
