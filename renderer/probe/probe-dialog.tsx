import { type ReactNode, useState } from 'react';
import { Tab, TabList, TabPanel, Tabs } from 'react-aria-components';
import { UserError } from '../../app/errors';
import { PROBE_SERVER_TITLES, type ProbeServerName } from '../../app/model/probe';
import type { ProbeTarget } from '../../app/model/target';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { FormDialog } from '../ui/dialog';
import { Check, ChoiceField, TextField } from '../ui/fields';
import { ProbeLog } from './probe-log';
import { CommandFields, FileFields } from './setup-fields';
import { useSetupForm } from './setup-form';

const DEVICE_FIELDS: Record<ProbeServerName, { label: string; placeholder: string }> = {
  jlink: { label: 'Device', placeholder: 'STM32F407VG' },
  openocd: { label: 'Scripts', placeholder: 'interface/stlink.cfg target/stm32f4x.cfg' },
  pyocd: { label: 'Target', placeholder: 'stm32f407vg' },
  qemu: { label: 'Board', placeholder: 'mps2-an385' },
  running: { label: 'Address', placeholder: 'localhost:2331' },
};

const MODES = { attach: 'Attach without reset', flash: 'Flash and run' };
const EMULATOR_MODES = { attach: 'Load and halt at reset', flash: 'Load and run' };

function lastUsed(server?: ProbeServerName): Partial<ProbeTarget> {
  const targets = useSession.getState().recent.map(({ target }) => target);
  const probes = targets.filter((target) => target.kind === 'probe');
  return probes.find((target) => !server || target.server === server) ?? {};
}

/** What was last used with a server. The mode is never carried over, as flashing wipes a fault. */
function formFor(server: ProbeServerName) {
  const {
    device = '',
    interface: wires = 'swd',
    speed,
    serial = '',
    executable = '',
  } = lastUsed(server);
  return { server, device, wires, speed: speed ? String(speed) : '', serial, executable };
}

function speedOf(text: string): number | undefined {
  if (!text.trim()) return undefined;
  if (/^[1-9]\d{0,5}$/.test(text.trim())) return Number(text);
  throw new UserError('A speed is a whole number of kHz, such as 4000.');
}

/** It says how many of its fields are filled in, since they act while out of sight. */
function SetupTab({ id, texts }: { id: string; texts: string[] }): ReactNode {
  const count = texts.filter((text) => text.trim()).length;
  return (
    <Tab id={id}>
      {id}
      {count > 0 && <span className="badge">{count}</span>}
    </Tab>
  );
}

export function ProbeDialog(): ReactNode {
  const [form, setForm] = useState(() => formFor(lastUsed().server ?? 'jlink'));
  const [program, setProgram] = useState(() => {
    const { firmware, program } = useSession.getState();
    return (firmware && program) ?? lastUsed().program ?? '';
  });
  const [mode, setMode] = useState<keyof typeof MODES>('attach');
  const [catchFaults, setCatchFaults] = useState(lastUsed().catchFaults ?? true);
  const [oldLog] = useState(useSession.getState().probeLog);
  const hasLog = useSession(({ probeLog }) => probeLog !== oldLog && probeLog.length > 0);
  const progress = useSession(({ phase, busy }) => (phase === 'loading' ? busy : null));
  const { server } = form;
  const setup = useSetupForm(program, server);
  const { texts } = setup;
  const hasProbe = server !== 'qemu' && server !== 'running';
  const field = <Name extends keyof typeof form>(name: Name) => ({
    value: form[name],
    onChange: (value: (typeof form)[Name]) => setForm({ ...form, [name]: value }),
  });

  const submit = () => {
    if (!program) throw new UserError("Choose the firmware's ELF file.");
    const wiring = hasProbe && {
      interface: form.wires,
      speed: speedOf(form.speed),
      serial: form.serial.trim() || undefined,
    };
    const [device, executable] = [form.device.trim(), form.executable || undefined];
    const target = { server, program, device, mode, catchFaults, executable, ...wiring };
    return request('open', { kind: 'probe', ...target, ...setup.changes() });
  };

  return (
    <FormDialog
      title="Connect to Probe"
      action={mode === 'flash' && server !== 'qemu' ? 'Flash and Run' : 'Connect'}
      wide
      aside={
        progress && (
          <span role="status" className="probe-progress muted">
            {progress}…
          </span>
        )
      }
      onSubmit={submit}
    >
      <Tabs className="probe-tabs" defaultSelectedKey="Connection">
        <TabList aria-label="Settings">
          <Tab id="Connection">Connection</Tab>
          <SetupTab id="Files" texts={[texts.otherPrograms, texts.flashFiles]} />
          <SetupTab
            id="Commands"
            texts={[texts.serverArguments, texts.jlinkScript, texts.afterConnect, texts.afterReset]}
          />
        </TabList>
        {/* Mounted afresh, its first field would take the focus from the tabs. */}
        <TabPanel id="Connection" shouldForceMount>
          <div className="columns probe-server">
            <ChoiceField
              label="Server"
              choices={PROBE_SERVER_TITLES}
              value={server}
              onChange={(chosen) => setForm(formFor(chosen))}
            />
            <TextField {...DEVICE_FIELDS[server]} autoFocus {...field('device')} />
          </div>
          {hasProbe && (
            <div className="columns probe-server">
              <ChoiceField
                label="Interface"
                choices={{ swd: 'SWD', jtag: 'JTAG' }}
                {...field('wires')}
              />
              <TextField
                label="Speed (kHz)"
                placeholder={server === 'jlink' ? '4000' : "The server's own"}
                inputMode="numeric"
                {...field('speed')}
              />
              <TextField label="Serial number" placeholder="Any probe" {...field('serial')} />
              {server === 'jlink' && (
                <TextField
                  label="IP address"
                  placeholder="Over USB"
                  {...setup.field('ipAddress')}
                />
              )}
            </div>
          )}
          <TextField
            label="Firmware"
            placeholder="The ELF file"
            browse="file"
            value={program}
            onChange={setProgram}
          />
          <div className="columns">
            <ChoiceField
              label="On connecting"
              choices={server === 'qemu' ? EMULATOR_MODES : MODES}
              hint={
                server !== 'qemu' &&
                (mode === 'attach'
                  ? 'This preserves a fault.'
                  : 'This resets the target, and wipes out a fault.')
              }
              value={mode}
              onChange={setMode}
            />
            {server !== 'running' && (
              <TextField
                label="Server program"
                placeholder="Found by itself"
                browse="file"
                {...field('executable')}
              />
            )}
          </div>
          <Check
            label="Halt on faults (vector catch)"
            value={catchFaults}
            onChange={setCatchFaults}
          />
        </TabPanel>
        <TabPanel id="Files">
          <FileFields setup={setup} />
        </TabPanel>
        <TabPanel id="Commands">
          <CommandFields setup={setup} server={server} />
        </TabPanel>
      </Tabs>
      {hasLog && <ProbeLog className="well" />}
    </FormDialog>
  );
}
