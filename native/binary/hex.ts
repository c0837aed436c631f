export const hex = (value: bigint | number) => `0x${value.toString(16)}`;

export const hexOfBytes = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
