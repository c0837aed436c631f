export const quantile = (values: number[], share: number) =>
  [...values].sort((a, b) => a - b)[Math.floor(values.length * share)]!;
export const median = (values: number[]) => quantile(values, 0.5);
export const ms = (value: number) => `${value.toFixed(value < 100 ? 2 : 0)} ms`;

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function timeEach(count: number, step: () => Promise<unknown>): Promise<number[]> {
  const times: number[] = [];
  for (let index = 0; index < count; index++) {
    const start = performance.now();
    await step();
    times.push(performance.now() - start);
  }
  return times;
}
