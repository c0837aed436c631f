import { onTestFinished } from 'vitest';
import { type ClientOptions, DapClient } from './dap';
import { schemaViolation } from './dap-schema';

/** An adapter for one test, which fails if the adapter sends anything that is not in the schema. */
export function startAdapter(options: ClientOptions = {}): DapClient {
  const client = new DapClient({ check: schemaViolation, ...options });
  onTestFinished(() => client.close());
  return client;
}
