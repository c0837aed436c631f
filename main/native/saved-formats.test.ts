// Files as releases saved them. They are never remade, and each holds all that is needed to open it.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import type { FaultReport } from '../../app/fault-report';
import { WHOLE_TRACE } from '../../app/model/tracing';
import { fixture, projectRoot, scratchFolder } from '../../e2e/support/compile';
import { TraceService } from './trace-service';

function unpacked(name: string): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, gunzipSync(readFileSync(fixture(`saved/${name}.gz`))));
  return path;
}

function reportOf(snapshot: string): FaultReport {
  const cli = join(projectRoot, 'dist/faultline.cjs');
  const args = [cli, 'fault', '--snapshot', unpacked(snapshot), '--json'];
  const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect(stderr).toBe('');
  return JSON.parse(stdout) as FaultReport;
}

test('a snapshot of the hardfault demo opens whole, with the firmware that is in it', () => {
  const report = reportOf('snapshot-1.core');
  expect(report).toMatchObject({
    processor: 'Cortex-M3',
    exception: 'HardFault',
    causes: ['FORCED', 'PRECISERR', 'BFARVALID'],
    faultAddress: '0xf0000004',
    stack: 'psp',
    registers: { r0: '0xf0000000', r4: '0xa5a5a5a5', sp: '0x20000b68', pc: '0x52' },
    frames: [
      { function: 'HardFault_Handler' },
      { kind: 'exception' },
      { function: 'read_port', line: 26 },
      { function: 'measure', line: 31 },
      { function: 'sensor_task', line: 38 },
    ],
    warnings: [],
  });
  const tasks = report.tasks.map(({ name, state, frames }) => [
    name,
    state,
    frames.at(-1)?.function,
  ]);
  expect(tasks).toEqual([
    ['sensors', 'running', 'sensor_task'],
    ['radio', 'blocked', 'radio_task'],
    ['display', 'blocked', 'display_task'],
    ['blink', 'blocked', 'blink_task'],
    ['idle', 'ready', 'idle_task'],
  ]);
});

test('a snapshot of a bootloader and its application opens with both', () => {
  expect(reportOf('snapshot-2.core')).toMatchObject({
    faultAddress: '0xf0000000',
    frames: [
      { function: 'HardFault_Handler', line: 8 },
      { kind: 'exception' },
      { function: 'checksum', line: 17 },
      { function: 'verify', line: 15 },
      { function: 'main', line: 19 },
    ],
    warnings: [],
  });
});

test('a trace of four rounds of samples.c opens whole, with its tracepoints', () => {
  const service = new TraceService();
  service.open(unpacked('trace-1.tf'), { program: unpacked('trace-1.program') });
  const { columns, ...summary } = service.summary();
  expect(summary).toEqual({
    frames: 7,
    framesOf: { 1: 3, 2: 4 },
    stop: { reason: 'exit' },
    notes: 'a "frozen" run',
    warnings: [],
  });
  const { rows } = service.rows(WHOLE_TRACE, 0, 10);
  expect(rows.map(({ tracepoint }) => tracepoint)).toEqual([2, 1, 2, 1, 2, 1, 2]);
  const collected = columns.map(({ name }, at) => [
    name,
    rows.map(({ cells }) => cells[at]!.text).filter((text) => text !== 'unavailable'),
  ]);
  expect(Object.fromEntries(collected)).toEqual({
    delta: ['-7', '-14', '-21'],
    wide: ['18446744073709551614', '18446744073709551613', '18446744073709551612'],
    ratio: ['0.3333333333333333', '0.6666666666666666', '1'],
    'reading.level': ['0.100000001', '0.200000003', '0.300000012'],
    total: ['-7', '-21', '-42'],
    $n: ['41', '42', '43'],
    label: ['plain', 'a,"b"\nc', '-5 apples'],
    marker: ['5', '5', '5', '5'],
  });
  const { tracepoints, variables } = service.definitions();
  expect(tracepoints.find(({ number }) => number === 1)).toMatchObject({
    line: 38,
    condition: 'round > 0',
    commands: [
      'teval $n = $n + 1',
      'collect delta, wide, ratio, reading.level, total, $n',
      'collect/s label',
    ],
  });
  expect(variables).toMatchObject([{ name: 'n', initial: 40n }]);
});
