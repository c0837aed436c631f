import { UserError } from '../../../app/errors';
import type { Device } from '../../../app/model/peripherals';
import { FileSource } from '../../binary/source';
import { DeviceReader } from './device-reader';
import { childrenOf, parseXml, textOf } from './elements';
import { interruptsOf } from './interrupts';
import { guessReadEffects, markAliases } from './read-effects';
import { markSystemRegister } from './system-registers';
import { decode } from './text';
import { guessWriteEffects } from './write-effects';

const MAX_FILE_MB = 64;
const MAX_WARNINGS = 200;

export function parseSvd(bytes: Uint8Array, path: string): Device {
  const [root] = childrenOf(parseXml(decode(bytes).trimStart(), path), 'device');
  const troubles = new Set<string>();
  const warn = (message: string) => void troubles.add(message);
  const peripherals = root ? new DeviceReader(root, warn).peripherals() : [];
  if (peripherals.length === 0)
    throw new UserError(`${path} describes no peripherals. Choose the SVD file of your device.`);
  for (const { name, registers } of peripherals) {
    registers.forEach(markSystemRegister);
    guessReadEffects(name, registers);
    guessWriteEffects(name, registers);
  }
  markAliases(peripherals);
  const { compare } = new Intl.Collator('en', { numeric: true });
  peripherals.sort((a, b) => compare(a.name, b.name));
  const interrupts = interruptsOf(root, warn);
  const warnings = [...troubles].slice(0, MAX_WARNINGS);
  if (troubles.size > MAX_WARNINGS) warnings.push(`And ${troubles.size - MAX_WARNINGS} more.`);
  return { name: textOf(root, 'name') ?? 'Device', peripherals, interrupts, warnings };
}

export function readSvd(path: string): Device {
  const source = FileSource.open(path);
  try {
    if (source.size <= MAX_FILE_MB << 20) return parseSvd(source.read(0, source.size), path);
    throw new UserError(`${path} is over ${MAX_FILE_MB} MB. Choose the SVD file of your device.`);
  } finally {
    source.close();
  }
}
