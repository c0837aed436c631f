import { useState } from 'react';
import { StaleError, messageOf } from '../../app/errors';
import { paddedHex } from '../../app/model/machine';
import type { WriteOutcome } from '../../app/model/peripheral-read-back';
import { idleValue, partOf, valueIn, whyUnwritable } from '../../app/model/peripheral-writes';
import { SVD_CHANGED, fieldText, isDefault, meaningOf } from '../../app/model/peripherals';
import { showError } from '../store/messages';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { type MenuEntry, type Point, showMenu } from '../ui/context-menu';
import type { ValueRow } from './peripheral-rows';
import { type SvdFile, noticeEdit } from './svd';
import type { Reading } from './use-values';

export type Remark = WriteOutcome | { verdict: 'refused'; text: string };

function useWhyTargetIsReadOnly(): string | undefined {
  return useSession(({ capabilities, phase }) => {
    if (!capabilities.includes('writing')) return 'A snapshot cannot be written.';
    if (phase === 'running') return 'The target is running. Pause it first.';
    return phase === 'stopped' ? undefined : 'No target is connected. Connect first.';
  });
}

/** What the editor starts with. Left as it is, that would clear no flag and start nothing. */
function draftOf({ register, field }: ValueRow, value: string | null | undefined): string {
  if (!value) return '';
  if (field) return fieldText(valueIn(field, BigInt(value)));
  return paddedHex(idleValue(register, BigInt(value)), register.size);
}

export function useWriting(file: SvdFile, { generation, valueOf }: Reading) {
  const [editing, setEditing] = useState<{ key: string; draft: string }>();
  const [remark, setRemark] = useState<Remark & { stopCount: number }>();
  const stopCount = useSession((state) => state.stopCount);
  const readOnly = useWhyTargetIsReadOnly();
  const say = (said: Remark) => setRemark({ ...said, stopCount });
  const whyNot = (row: ValueRow) =>
    readOnly ?? whyUnwritable(row.register, row.field, !!valueOf(row));

  const write = async (row: ValueRow, value: string) => {
    const known = valueOf(row);
    const seen = known && generation !== undefined ? { generation, value: known } : undefined;
    const place = { peripheral: row.peripheral, register: row.place, field: row.fieldPlace };
    try {
      say(await request('writePeripheral', { ...file, ...place, value, seen }).catch(noticeEdit));
    } catch (error) {
      // The rows are about to be replaced, and this remark with them.
      if (messageOf(error) === SVD_CHANGED) return showError(SVD_CHANGED);
      const moved = 'The target moved on before the write was done. Check the register.';
      say({ verdict: 'refused', text: error instanceof StaleError ? moved : messageOf(error) });
    }
  };
  const type = (row: ValueRow) => setEditing({ key: row.key, draft: draftOf(row, valueOf(row)) });

  const choicesFor = (row: ValueRow): MenuEntry[] => {
    const { field } = row;
    const value = valueOf(row);
    if (!field || whyNot(row)) return [];
    const keeps = value && !field.writeOnly && !field.writeEffect;
    const current = keeps ? meaningOf(field.choices, valueIn(field, BigInt(value))) : undefined;
    const entries = field.choices
      .filter((choice) => !isDefault(choice))
      .map((choice) => ({
        label: choice.name,
        shortcut: fieldText(BigInt(choice.bits)),
        checked: choice === current,
        run: () => write(row, choice.bits),
      }));
    const isShared = (name: string) => entries.filter(({ label }) => label === name).length > 1;
    return entries.map((entry) =>
      isShared(entry.label) ? { ...entry, label: `${entry.label} (${entry.shortcut})` } : entry,
    );
  };

  /** Offers the choices at that point, if there is one and the row has any. */
  const edit = (row: ValueRow, at?: Point) => {
    const [why, choices] = [whyNot(row), choicesFor(row)];
    if (why) return say({ verdict: 'refused', text: why });
    if (!at || choices.length === 0) return type(row);
    const { constraint, width } = partOf(row.register, row.field);
    const hasOthers = constraint !== 'enumerated' && choices.length < 2 ** width;
    showMenu(at, [
      choices,
      [hasOthers && { label: 'Another Value…', shortcut: 'F2', run: () => type(row) }],
    ]);
  };

  const editorOf = (row: ValueRow) =>
    editing?.key === row.key
      ? {
          label: `Value of ${row.path}`,
          initial: editing.draft,
          // The same value again is a write too: it may feed a watchdog, or clear a flag.
          onDone(text: string | undefined) {
            setEditing(undefined);
            if (text?.trim()) void write(row, text);
          },
        }
      : undefined;

  return {
    edit,
    editorOf,
    choicesFor,
    canWrite: (row: ValueRow) => !whyNot(row),
    remark: remark?.stopCount === stopCount ? remark : undefined,
    dismiss: () => setRemark(undefined),
  };
}
