export interface CommandInfo {
  title: string;
  /** In Electron's accelerator syntax. */
  key?: string;
  /** A codicon's name. */
  icon?: string;
}

const commands = {
  openProgram: { title: 'Open Program or Core…', key: 'Ctrl+O', icon: 'folder-opened' },
  openCore: { title: 'Open Core Dump…', icon: 'bug' },
  saveCore: { title: 'Save Core Dump…' },
  chooseSysroot: { title: 'Choose Sysroot…', icon: 'root-folder' },
  copyCrashReport: { title: 'Copy Crash Report as Markdown', icon: 'markdown' },
  attach: { title: 'Attach to Process…', icon: 'plug' },
  connect: { title: 'Connect to Server…', icon: 'remote' },
  openDemo: { title: 'Open the Demo', icon: 'beaker' },
  openCoreDemo: { title: 'Open the Core Dump Demo', icon: 'bug' },
  openMpxDemo: { title: 'Open the MPX Demo', icon: 'symbol-ruler' },
  dumpMemory: { title: 'Dump Memory…', icon: 'save' },
  restoreMemory: { title: 'Restore Memory…', icon: 'folder-opened' },
  quickOpen: { title: 'Go to Source File…', key: 'Ctrl+P', icon: 'go-to-file' },
  launchSettings: { title: 'Launch Settings…', key: 'Ctrl+,', icon: 'settings-gear' },
  pathMappings: { title: 'Source Path Mappings…' },
  closeSession: { title: 'Close Session' },
  quit: { title: 'Quit', key: 'Ctrl+Q' },

  resume: { title: 'Run or Continue', key: 'F5', icon: 'debug-continue' },
  resumeAll: { title: 'Continue All Threads' },
  startAtMain: { title: 'Run to main' },
  pause: { title: 'Pause', key: 'F6', icon: 'debug-pause' },
  stepOver: { title: 'Step Over', key: 'F10', icon: 'debug-step-over' },
  stepInto: { title: 'Step Into', key: 'F11', icon: 'debug-step-into' },
  stepOut: { title: 'Step Out', key: 'Shift+F11', icon: 'debug-step-out' },
  stepInstruction: { title: 'Step Into by Instruction', key: 'Alt+F11' },
  stepOverInstruction: { title: 'Step Over by Instruction', key: 'Alt+F10' },
  runToCursor: { title: 'Run to Cursor', key: 'Ctrl+F10' },
  jumpToCursor: { title: 'Jump to Cursor', key: 'Ctrl+Shift+F10' },
  returnNow: { title: 'Return Now…' },
  callFunction: { title: 'Call a Function…' },
  startRecording: { title: 'Start Recording', icon: 'record' },
  startBranchTrace: { title: 'Start Recording Branches' },
  stopRecording: { title: 'Stop Recording', icon: 'record' },
  resumeBack: { title: 'Continue Backwards', key: 'Ctrl+Shift+F7', icon: 'debug-reverse-continue' },
  stepBack: { title: 'Step Back', key: 'F7', icon: 'debug-step-back' },
  stepBackInto: { title: 'Step Back Into', key: 'Ctrl+F7', icon: 'debug-step-into' },
  stepBackOut: { title: 'Step Back to the Call', key: 'Shift+F7', icon: 'debug-step-out' },
  stepBackInstruction: { title: 'Step Back by Instruction' },
  restart: { title: 'Restart', key: 'Ctrl+Shift+F5', icon: 'debug-restart' },
  stop: { title: 'Stop', key: 'Shift+F5', icon: 'debug-stop' },
  detach: { title: 'Detach', icon: 'debug-disconnect' },
  kill: { title: 'Kill' },
  lockNoThreads: { title: 'Scheduler Locking: Off' },
  lockWhileStepping: { title: 'Scheduler Locking: While Stepping' },
  lockAlways: { title: 'Scheduler Locking: On' },

  toggleBreakpoint: { title: 'Toggle Breakpoint', key: 'F9' },
  addBreakpoint: { title: 'Add Breakpoint…', key: 'Ctrl+Shift+B', icon: 'add' },
  addWatchpoint: { title: 'Add Watchpoint…', icon: 'eye' },
  addCatchpoint: { title: 'Add Catchpoint…', icon: 'symbol-event' },
  enableAllBreakpoints: { title: 'Enable All Breakpoints' },
  disableAllBreakpoints: { title: 'Disable All Breakpoints' },
  importBreakpoints: { title: 'Import Breakpoints…' },
  exportBreakpoints: { title: 'Export Breakpoints…' },

  palette: { title: 'Command Palette…', key: 'Ctrl+Shift+P', icon: 'search' },
  showSource: { title: 'Show Source', key: 'Ctrl+1' },
  showStack: { title: 'Show Call Stack', key: 'Ctrl+2' },
  showVariables: { title: 'Show Variables', key: 'Ctrl+3' },
  showWatches: { title: 'Show Watches', key: 'Ctrl+4' },
  showConsole: { title: 'Show gdb Console', key: 'Ctrl+5' },
  showTerminal: { title: 'Show Program Terminal', key: 'Ctrl+6' },
  showBreakpoints: { title: 'Show Breakpoints', key: 'Ctrl+7' },
  showSignals: { title: 'Show Signals' },
  showCrashReport: { title: 'Show Crash Report' },
  showRegisters: { title: 'Show Registers' },
  showMemory: { title: 'Show Memory' },
  showMemoryMap: { title: 'Show Memory Map', icon: 'map' },
  showArrayPlot: { title: 'Show Array Plot' },
  showBounds: { title: 'Show MPX Bounds' },
  showRecording: { title: 'Show Recording' },
  showDisassembly: { title: 'Show Disassembly', key: 'Ctrl+8' },
  showSymbols: { title: 'Show Symbols', key: 'Ctrl+Shift+O' },
  showLibraries: { title: 'Show Libraries' },
  showLabels: { title: 'Show Labels' },
  addLabel: { title: 'Label an Address…', icon: 'add' },
  setLanguage: { title: 'Set Working Language…' },
  toggleStackArguments: { title: 'Toggle Arguments in the Call Stack' },
  resetLayout: { title: 'Reset Layout' },
  lightTheme: { title: 'Theme: Light' },
  darkTheme: { title: 'Theme: Dark' },
  systemTheme: { title: 'Theme: Follow the System' },
} satisfies Record<string, CommandInfo>;

export type CommandId = keyof typeof commands;

/** The one list behind the menus, the toolbar, the palette and the keys. */
export const COMMANDS: Record<CommandId, CommandInfo> = commands;
export const COMMAND_IDS = Object.keys(commands) as CommandId[];

/** Each menu is groups of commands, with a rule between the groups. */
export const MENUS: Record<'File' | 'Run' | 'Breakpoints' | 'View', CommandId[][]> = {
  File: [
    ['openProgram', 'openCore', 'attach', 'connect', 'openDemo', 'openCoreDemo', 'openMpxDemo'],
    ['saveCore', 'chooseSysroot', 'copyCrashReport'],
    ['dumpMemory', 'restoreMemory'],
    ['quickOpen'],
    ['launchSettings', 'pathMappings'],
    ['closeSession', 'quit'],
  ],
  Run: [
    ['resume', 'resumeAll', 'startAtMain', 'pause'],
    ['stepOver', 'stepInto', 'stepOut', 'stepOverInstruction', 'stepInstruction'],
    ['runToCursor', 'jumpToCursor', 'returnNow', 'callFunction'],
    ['startRecording', 'startBranchTrace', 'stopRecording'],
    ['resumeBack', 'stepBack', 'stepBackInto', 'stepBackOut', 'stepBackInstruction'],
    ['lockNoThreads', 'lockWhileStepping', 'lockAlways'],
    ['restart', 'stop', 'detach', 'kill'],
  ],
  Breakpoints: [
    ['toggleBreakpoint', 'addBreakpoint', 'addWatchpoint', 'addCatchpoint'],
    ['enableAllBreakpoints', 'disableAllBreakpoints'],
    ['importBreakpoints', 'exportBreakpoints'],
  ],
  View: [
    ['palette'],
    ['showSource', 'showStack', 'showVariables', 'showWatches'],
    ['showConsole', 'showTerminal', 'showBreakpoints', 'showSignals'],
    ['showCrashReport', 'showRegisters', 'showMemory'],
    ['showMemoryMap', 'showArrayPlot', 'showBounds', 'showRecording'],
    ['showDisassembly', 'showSymbols', 'showLibraries', 'showLabels'],
    ['addLabel', 'setLanguage', 'toggleStackArguments'],
    ['resetLayout'],
    ['lightTheme', 'darkTheme', 'systemTheme'],
  ],
};
