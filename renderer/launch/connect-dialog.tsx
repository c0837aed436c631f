import { type ReactNode, useState } from 'react';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { FormDialog } from '../ui/dialog';
import { TextField } from '../ui/fields';

export function ConnectDialog(): ReactNode {
  const [address, setAddress] = useState('');
  const [program, setProgram] = useState(useSession.getState().program ?? '');
  const [gdb, setGdb] = useState('');
  const submit = () =>
    request('open', {
      kind: 'remote',
      address: address.trim(),
      program: program || undefined,
      gdb: gdb || undefined,
    });
  return (
    <FormDialog title="Connect to Server" action="Connect" onSubmit={submit}>
      <TextField
        label="Address"
        placeholder="localhost:3333"
        hint="Of gdbserver, QEMU, OpenOCD or any other gdb server."
        autoFocus
        value={address}
        onChange={setAddress}
      />
      <TextField
        label="Program"
        placeholder="The ELF file with its symbols"
        browse="file"
        value={program}
        onChange={setProgram}
      />
      <TextField
        label="gdb"
        placeholder="Found by the program's architecture"
        browse="file"
        value={gdb}
        onChange={setGdb}
      />
    </FormDialog>
  );
}
