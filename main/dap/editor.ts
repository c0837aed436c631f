import { fileURLToPath, pathToFileURL } from 'node:url';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { UserError } from '../../app/errors';
import { text } from '../../app/model/target';
import { baseName } from '../../app/paths';
import { expandHome } from '../targets/home-paths';
import type { DapServer } from './server';

const flag = z.boolean().optional();
export const editorTraits = z.object({
  linesStartAt1: flag,
  columnsStartAt1: flag,
  pathFormat: z.string().optional(),
  supportsMemoryReferences: flag,
  supportsProgressReporting: flag,
  supportsInvalidatedEvent: flag,
  supportsMemoryEvent: flag,
  supportsANSIStyling: flag,
});

export const sourceSchema = z.object({ path: text.min(1) });

/** The client: what it understands, and how it writes lines and paths. */
export class Editor {
  traits: z.infer<typeof editorTraits> = {};

  constructor(private readonly server: DapServer) {}

  get firstColumn(): number {
    return this.traits.columnsStartAt1 === false ? 0 : 1;
  }

  send<Sent extends DebugProtocol.Event>(name: string, body?: Sent['body']): void {
    this.server.event(name, body);
  }

  say(message: string, category: 'console' | 'important' = 'console'): void {
    this.send<DebugProtocol.OutputEvent>('output', { category, output: `${message}\n` });
  }

  invalidate(...areas: DebugProtocol.InvalidatedAreas[]): void {
    if (this.traits.supportsInvalidatedEvent)
      this.send<DebugProtocol.InvalidatedEvent>('invalidated', { areas });
  }

  lineToEditor(line: number): number {
    return this.traits.linesStartAt1 === false ? line - 1 : line;
  }

  lineFromEditor(line: number): number {
    return this.traits.linesStartAt1 === false ? line + 1 : line;
  }

  source(file: string): DebugProtocol.Source {
    const path = this.traits.pathFormat === 'uri' ? pathToFileURL(file).href : file;
    return { name: baseName(file), path };
  }

  fileOf({ path }: z.infer<typeof sourceSchema>): string {
    if (this.traits.pathFormat !== 'uri') return expandHome(path);
    try {
      return fileURLToPath(path);
    } catch {
      throw new UserError(`${path} is not a file: URI.`);
    }
  }
}
