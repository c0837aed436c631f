import type { ComponentType } from 'react';
import { BreakpointActions, BreakpointsPanel } from '../breakpoints/breakpoints-panel';
import { SourcePanel } from '../source/source-panel';
import { StackPanel } from '../stack/stack-panel';
import { StackActions } from '../symbols/stack-arguments';
import { onDemand } from '../ui/on-demand';
import { FormatButton } from '../variables/formats';
import { VariablesPanel } from '../variables/variables-panel';
import { WatchesPanel } from '../variables/watches-panel';
import type { PanelId } from './places';

const terminals = () => import('../terminal/terminal-panel');
const labels = () => import('../labels/labels-panel');
const memory = () => import('../memory/memory-panel');
const recording = () => import('../reverse/recording-panel');
const faultReport = () => import('../fault-report/fault-report-panel');
const peripherals = () => import('../peripherals/peripherals-panel');
const crashReport = () => import('../crash-report/crash-report-panel');

/** Only those of the default layout, less its terminals, load with the window. */
export const PANELS: Record<PanelId, { Body: ComponentType; Actions?: ComponentType }> = {
  source: { Body: SourcePanel },
  stack: { Body: StackPanel, Actions: StackActions },
  variables: { Body: VariablesPanel, Actions: FormatButton },
  watches: { Body: WatchesPanel },
  console: { Body: onDemand(async () => (await terminals()).ConsolePanel) },
  terminal: { Body: onDemand(async () => (await terminals()).ProgramTerminalPanel) },
  breakpoints: { Body: BreakpointsPanel, Actions: BreakpointActions },
  signals: { Body: onDemand(async () => (await import('../signals/signals-panel')).SignalsPanel) },
  crash: {
    Body: onDemand(async () => (await crashReport()).CrashReportPanel),
    Actions: onDemand(async () => (await crashReport()).CrashReportActions),
  },
  fault: {
    Body: onDemand(async () => (await faultReport()).FaultReportPanel),
    Actions: onDemand(async () => (await faultReport()).FaultReportActions),
  },
  peripherals: {
    Body: onDemand(async () => (await peripherals()).PeripheralsPanel),
    Actions: onDemand(async () => (await peripherals()).PeripheralActions),
  },
  probeLog: { Body: onDemand(async () => (await import('../probe/probe-log')).ProbeLogPanel) },
  trace: { Body: onDemand(async () => (await import('../trace/trace-panel')).TracePanel) },
  registers: {
    Body: onDemand(async () => (await import('../registers/registers-panel')).RegistersPanel),
  },
  memory: {
    Body: onDemand(async () => (await memory()).MemoryPanel),
    Actions: onDemand(async () => (await memory()).MemoryActions),
  },
  memoryMap: {
    Body: onDemand(async () => (await import('../memory/memory-map-panel')).MemoryMapPanel),
  },
  arrayPlot: {
    Body: onDemand(async () => (await import('../memory/array-plot-panel')).ArrayPlotPanel),
  },
  bounds: { Body: onDemand(async () => (await import('../bounds/bounds-panel')).BoundsPanel) },
  recording: {
    Body: onDemand(async () => (await recording()).RecordingPanel),
    Actions: onDemand(async () => (await recording()).RecordingActions),
  },
  disassembly: {
    Body: onDemand(async () => (await import('../disassembly/disassembly-panel')).DisassemblyPanel),
  },
  symbols: { Body: onDemand(async () => (await import('../symbols/symbols-panel')).SymbolsPanel) },
  libraries: {
    Body: onDemand(async () => (await import('../libraries/libraries-panel')).LibrariesPanel),
  },
  labels: {
    Body: onDemand(async () => (await labels()).LabelsPanel),
    Actions: onDemand(async () => (await labels()).LabelActions),
  },
};
