import type { FrameRef } from '../../../app/model/execution';
import { GdbError, type MiReply } from '../mi/connection';
import { textOf } from '../mi/fields';
import { lastLineOf, mi, python } from '../mi/quoting';
import type { GdbStack } from '../stack';
import { EXPRESSIONS } from './script/expressions';
import { LOCALS } from './script/locals';
import { PRINTED } from './script/printed';
import { SHAPES } from './script/shapes';
import { TEXT } from './script/text';
import { TREE } from './script/tree';
import { WRITER } from './script/writer';
import { TEXT_MEMO } from './text-memo';

const SCRIPT = [TEXT_MEMO, TEXT, WRITER, SHAPES, PRINTED, EXPRESSIONS, LOCALS, TREE].join('');

/** Our Python in gdb. MI cannot name what lies under a pretty-printer, or a shadowed variable. */
export class ValueScript {
  private loaded?: Promise<MiReply | undefined>;
  private generation = 0;

  constructor(private readonly stack: GdbStack) {}

  forget(): void {
    this.generation++;
  }

  /** Undefined where gdb has no Python, or the script does not serve the frame's language. */
  async ask<Answer>(
    frame: FrameRef | null,
    question: string,
    args: unknown[],
    settings: string[] = [],
  ): Promise<Answer | undefined> {
    const request = JSON.stringify([this.generation, question, args]);
    const loaded = await (this.loaded ??= this.load());
    if (!loaded) return undefined;
    // An MI result costs gdb less than console output.
    const command =
      loaded.output && settings.length === 0
        ? mi`-faultline-values ${request}`
        : python('print("\\n" + gdb._faultline_values(text))', request, settings);
    const response = await this.stack.request(frame, command);
    const reply = textOf(response.data, 'json') ?? lastLineOf(response);
    const { answer, error } = JSON.parse(reply) as { answer?: Answer | null; error?: string };
    if (error !== undefined) throw new GdbError(error);
    return answer ?? undefined;
  }

  private load(): Promise<MiReply | undefined> {
    return this.stack.request(null, python(SCRIPT, '')).catch((error: unknown) => {
      // Cancel may have cut it short, which says nothing of the next try.
      if (!(error instanceof GdbError) || /Quit|Interrupt/.test(error.message)) {
        this.loaded = undefined;
        throw error;
      }
      return undefined;
    });
  }
}
