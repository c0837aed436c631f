import type { ReactNode } from 'react';
import type { ProbeServerName } from '../../app/model/probe';
import { LinesField, TextField } from '../ui/fields';
import type { SetupForm } from './setup-form';

const ARGUMENT_EXAMPLES: Record<Exclude<ProbeServerName, 'running'>, string> = {
  jlink: '-rtos GDBServer/RTOSPlugin_FreeRTOS',
  openocd: '-c "reset_config srst_only"',
  pyocd: '--pack device.pack',
  qemu: '-semihosting',
};

export function FileFields({ setup }: { setup: SetupForm }): ReactNode {
  return (
    <>
      <LinesField
        label="Other ELF files"
        placeholder="bootloader.elf"
        hint="One a line: a bootloader, or the other side of TrustZone."
        browse
        {...setup.field('otherPrograms')}
      />
      <LinesField
        label="Files to flash"
        placeholder={'bootloader.hex\napplication.bin@0x08008000'}
        hint="One a line: ELF, .hex or .bin. With none, all the ELF files are flashed."
        browse
        {...setup.field('flashFiles')}
      />
    </>
  );
}

export function CommandFields({
  setup,
  server,
}: {
  setup: SetupForm;
  server: ProbeServerName;
}): ReactNode {
  const rows = server === 'jlink' ? 7 : 10;
  return (
    <>
      {server !== 'running' && (
        <TextField
          label="Extra server arguments"
          placeholder={ARGUMENT_EXAMPLES[server]}
          {...setup.field('serverArguments')}
        />
      )}
      {server === 'jlink' && (
        <TextField
          label="J-Link script"
          placeholder="A .JLinkScript file"
          browse="file"
          {...setup.field('jlinkScript')}
        />
      )}
      <div className="columns">
        <LinesField
          label="gdb commands after connecting"
          placeholder="set *(int *) 0xe0042004 = 7"
          rows={rows}
          {...setup.field('afterConnect')}
        />
        <LinesField
          label="gdb commands after each reset"
          placeholder="source sdram.gdb"
          rows={rows}
          {...setup.field('afterReset')}
        />
      </div>
    </>
  );
}
