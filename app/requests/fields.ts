import { z } from 'zod';

export const none = z.undefined();
export const id = z.int();
export const index = z.int().nonnegative();
export const pageSize = z.int().min(1).max(1000);
export const generation = index;
export const address = z.string().regex(/^0x[\da-f]{1,16}$/);
export const frame = z.object({ threadId: id, level: index });
