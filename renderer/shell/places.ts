const UNDER_SOURCE = [
  ['disassembly', 'within'],
  ['symbols', 'within'],
  ['libraries', 'within'],
  ['labels', 'within'],
  ['memory', 'within'],
  ['memoryMap', 'within'],
  ['arrayPlot', 'within'],
  ['source', 'below'],
] as const;

/** Each panel's name, and the panels that it goes next to, of which the first that is open is used. */
export const PLACES = {
  source: {
    title: 'Source',
    edge: 'above',
    beside: [
      ['stack', 'right'],
      ['variables', 'left'],
    ],
  },
  stack: { title: 'Call stack', edge: 'left', beside: [['source', 'left']] },
  variables: {
    title: 'Variables',
    edge: 'right',
    beside: [
      ['watches', 'above'],
      ['source', 'right'],
    ],
  },
  watches: {
    title: 'Watches',
    edge: 'right',
    beside: [
      ['variables', 'below'],
      ['source', 'right'],
    ],
  },
  console: {
    title: 'gdb console',
    edge: 'below',
    beside: [
      ['terminal', 'left'],
      ['breakpoints', 'left'],
    ],
  },
  terminal: {
    title: 'Program terminal',
    edge: 'below',
    beside: [
      ['console', 'right'],
      ['breakpoints', 'left'],
    ],
  },
  breakpoints: {
    title: 'Breakpoints',
    edge: 'below',
    beside: [
      ['terminal', 'right'],
      ['console', 'right'],
    ],
  },
  signals: {
    title: 'Signals',
    edge: 'below',
    beside: [
      ['breakpoints', 'within'],
      ['console', 'within'],
    ],
  },
  crash: { title: 'Crash report', edge: 'left', beside: [] },
  fault: { title: 'Fault report', edge: 'left', beside: [] },
  peripherals: {
    title: 'Peripherals',
    edge: 'right',
    beside: [
      ['variables', 'within'],
      ['source', 'right'],
    ],
  },
  probeLog: { title: 'Probe log', edge: 'below', beside: [['console', 'within']] },
  registers: {
    title: 'Registers',
    edge: 'right',
    beside: [
      ['variables', 'within'],
      ['source', 'right'],
    ],
  },
  memory: { title: 'Memory', edge: 'below', beside: UNDER_SOURCE },
  memoryMap: { title: 'Memory map', edge: 'below', beside: UNDER_SOURCE },
  arrayPlot: { title: 'Array plot', edge: 'below', beside: UNDER_SOURCE },
  trace: { title: 'Trace', edge: 'below', beside: [['console', 'within']] },
  bounds: { title: 'MPX bounds', edge: 'below', beside: [] },
  recording: {
    title: 'Recording',
    edge: 'below',
    beside: [
      ['breakpoints', 'within'],
      ['console', 'within'],
    ],
  },
  disassembly: { title: 'Disassembly', edge: 'below', beside: UNDER_SOURCE },
  symbols: { title: 'Symbols', edge: 'below', beside: UNDER_SOURCE },
  libraries: { title: 'Libraries', edge: 'below', beside: UNDER_SOURCE },
  labels: { title: 'Labels', edge: 'below', beside: UNDER_SOURCE },
} as const;

export type PanelId = keyof typeof PLACES;
