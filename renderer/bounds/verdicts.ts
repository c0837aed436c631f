import { type PointerBounds, describeMiss, sizeOfBounds } from '../../app/model/bounds';
import { countOf } from '../../app/wording';

export interface Finding {
  tone: 'good' | 'bad' | 'doubtful' | 'plain';
  title: string;
  detail: string;
}

const UNCHECKED = 'It loads as unbounded, so nothing is checked.';

export function findingOf(found: PointerBounds): Finding {
  const { verdict, stored, directoryEntry, tableEntry, targetSize } = found;
  const value = BigInt(found.value);
  const [lower, upper] = [BigInt(stored?.bounds.lower ?? 0), BigInt(stored?.bounds.upper ?? 0)];
  const say = (tone: Finding['tone'], title: string, detail: string) => ({ tone, title, detail });
  switch (verdict) {
    case 'within':
      return say(
        'good',
        'Within bounds',
        `It points at byte ${value - lower} of ${sizeOfBounds(stored!.bounds)}.`,
      );
    case 'below':
    case 'above':
      return say('bad', 'Bound violation', `It points ${describeMiss(value, lower, upper)}.`);
    case 'overhangs': {
      const miss = describeMiss(value + BigInt(targetSize - 1), lower, upper);
      return say(
        'bad',
        'Bound violation',
        `Its target of ${countOf(targetSize, 'byte')} ends ${miss}.`,
      );
    }
    case 'unbounded':
      return say('plain', 'Unbounded', 'Its entry holds INIT bounds, which allow every address.');
    case 'stale':
      return say(
        'doubtful',
        'Stale entry',
        `The bounds were stored when it was ${stored?.pointer}. ${UNCHECKED}`,
      );
    case 'empty-entry':
      return say('plain', 'No bounds stored', `Its table entry is empty. ${UNCHECKED}`);
    case 'invalid-directory-entry':
      return say(
        'doubtful',
        'Invalid directory entry',
        `The entry at ${directoryEntry?.address} points to no bound table.`,
      );
    case 'no-directory':
      return say(
        'plain',
        'No bound directory',
        'BNDCFGU names none, so this thread has not set MPX up.',
      );
    case 'unreadable-directory':
      return say(
        'doubtful',
        'Unreadable directory entry',
        `The memory at ${directoryEntry?.address} cannot be read.`,
      );
    case 'unreadable-table':
      return say(
        'doubtful',
        'Unreadable table entry',
        `The memory at ${tableEntry?.address} cannot be read.`,
      );
  }
}
