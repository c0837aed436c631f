import { hexAddress } from '../../app/model/machine';
import type { Variable } from '../../app/model/variables';
import type { DumpSubject } from '../../app/requests/machine';
import { boundsEntry } from '../bounds/actions';
import { showPanel } from '../shell/layout';
import type { MenuEntry } from '../ui/context-menu';
import { showDialog } from '../ui/dialog';
import { spanOf, useMemoryView, usePlotted } from './memory-state';

/** Takes an address, or an expression that is evaluated again at every stop. */
export function showInMemory(expression: string): void {
  useMemoryView.setState({ expression, offset: 0n, selection: undefined });
  showPanel('memory');
}

export function plotArray(expression: string): void {
  usePlotted.setState({ expression, length: '', member: '' });
  showPanel('arrayPlot');
}

export async function dumpMemory(subject: DumpSubject): Promise<void> {
  const { DumpDialog } = await import('./dump-dialog');
  showDialog(<DumpDialog initial={subject} />);
}

/** Begins at what the memory panel shows. */
export function dumpSelection(): Promise<void> {
  const { selection, unit, side, expression } = useMemoryView.getState();
  const span = selection && spanOf(selection, side === 'text' ? 1 : unit.size);
  return dumpMemory({
    start: span ? hexAddress(span.start) : expression,
    end: `+${span && span.length > unit.size ? span.length : 256}`,
  });
}

export async function restoreMemory(): Promise<void> {
  const { RestoreDialog } = await import('./restore-dialog');
  showDialog(<RestoreDialog />);
}

/** For a variable's context menu. */
export function memoryEntries(
  { value, length, problem }: Variable,
  expressionOf: () => Promise<string>,
): (MenuEntry | false)[] {
  if (problem) return [];
  const isPointer = /^0x[\da-f]+/.test(value);
  const isSequence = isPointer || length !== undefined || value.startsWith('size=');
  const addressOf = (text: string) => (/^\w+$/.test(text) ? `&${text}` : `&(${text})`);
  return [
    { label: 'Show in Memory', run: async () => showInMemory(addressOf(await expressionOf())) },
    isPointer && {
      label: 'Show Its Target in Memory',
      run: async () => showInMemory(await expressionOf()),
    },
    isSequence && { label: 'Plot', run: async () => plotArray(await expressionOf()) },
    { label: 'Dump to File…', run: async () => dumpMemory({ value: await expressionOf() }) },
    isPointer && boundsEntry(expressionOf),
  ];
}
