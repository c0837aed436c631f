import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { Ajv, type SchemaObject } from 'ajv';
import writeFileAtomic from 'write-file-atomic';
import { projectRoot } from './compile';

/** Deriving them loads the TypeScript compiler, which is too slow to do for each test file. */
async function loadSchemas(): Promise<Record<string, SchemaObject>> {
  const read = (path: string) => readFileSync(join(projectRoot, path), 'utf8');
  const declarations = read('node_modules/@vscode/debugprotocol/lib/debugProtocol.d.ts');
  const hash = createHash('sha256').update(declarations + read('e2e/support/dap-types.ts'));
  const folder = join(projectRoot, 'node_modules/.cache');
  const cached = join(folder, `dap-schemas-${hash.digest('hex').slice(0, 12)}.json`);
  if (!existsSync(cached)) {
    const { deriveSchemas } = await import('./dap-types');
    mkdirSync(folder, { recursive: true });
    await writeFileAtomic(cached, JSON.stringify(deriveSchemas(declarations)));
  }
  return JSON.parse(readFileSync(cached, 'utf8')) as Record<string, SchemaObject>;
}

const schemas = new Ajv({ schemas: await loadSchemas(), validateSchema: false, inlineRefs: false });

/** What is wrong with a message from an adapter, if anything is. */
export function schemaViolation(message: DebugProtocol.ProtocolMessage): string | undefined {
  const { event, command, success } = message as DebugProtocol.Event & DebugProtocol.Response;
  const word =
    message.type === 'event' ? `${event}Event` : `${success ? command : 'error'}Response`;
  const name = word[0]!.toUpperCase() + word.slice(1);
  const validate = schemas.getSchema(name);
  if (!validate) return `The protocol has no ${name}`;
  return validate(message) ? undefined : `${name}: ${schemas.errorsText(validate.errors)}`;
}
