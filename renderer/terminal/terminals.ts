import '@xterm/xterm/css/xterm.css';
import { FitAddon } from '@xterm/addon-fit';
import { type ITheme, Terminal } from '@xterm/xterm';
import { create } from 'zustand';
import type { TerminalName } from '../../app/ipc';
import { act, reportFailure } from '../store/requests';
import { copyText } from '../ui/clipboard';
import { isMenuKey } from '../ui/context-menu';
import { codeFontLoaded, themeValue, useAppearance } from '../ui/theme';

const SCROLLBACK_LINES = 10_000;

export const useTerminalUse = create<Record<TerminalName, boolean>>(() => ({
  console: false,
  program: false,
}));

function currentTheme(): ITheme {
  const [red, green, yellow, blue, magenta, cyan] = [
    'danger',
    'success',
    'warning',
    'accent',
    'keyword',
    'type',
  ].map(themeValue);
  return {
    ...{ red, green, yellow, blue, magenta, cyan },
    ...{ brightRed: red, brightGreen: green, brightYellow: yellow },
    ...{ brightBlue: blue, brightMagenta: magenta, brightCyan: cyan },
    background: themeValue('panel'),
    foreground: themeValue('text'),
    cursor: themeValue('accent'),
    selectionBackground: `${themeValue('accent')}44`,
    scrollbarSliderBackground: themeValue('slider'),
  };
}

/** A terminal that lives as long as the page, so that it takes output while its panel is hidden. */
class TerminalView {
  readonly xterm = new Terminal({
    theme: currentTheme(),
    fontSize: 12,
    lineHeight: 1.15,
    scrollback: SCROLLBACK_LINES,
    minimumContrastRatio: 4.5,
    cursorInactiveStyle: 'outline',
  });
  private readonly host = document.createElement('div');
  private readonly fit = new FitAddon();
  private replaying = false;

  constructor(private readonly terminal: TerminalName) {
    const { xterm } = this;
    this.host.className = 'terminal-host';
    xterm.loadAddon(this.fit);
    // Old output may hold questions to the terminal, and answering them again would type into the program.
    xterm.onData((data) => this.replaying || act('terminalInput', { terminal, data }));
    xterm.onResize(({ cols, rows }) =>
      act('terminalResize', {
        terminal,
        columns: Math.min(cols, 1000),
        rows: Math.min(rows, 1000),
      }),
    );
    xterm.attachCustomKeyEventHandler((event) => {
      if (isMenuKey(event)) return false;
      const chord = event.ctrlKey && event.shiftKey ? event.code : '';
      if (chord === 'KeyC' && event.type === 'keydown')
        reportFailure(copyText(xterm.getSelection()));
      return chord !== 'KeyC' && chord !== 'KeyV';
    });
    useAppearance.subscribe(() => (xterm.options.theme = currentTheme()));
  }

  write(data: Uint8Array): void {
    this.xterm.write(data, () => {
      this.noteUse();
      act('terminalShown', { terminal: this.terminal, bytes: data.length });
    });
  }

  replay(data: Uint8Array): void {
    this.replaying = true;
    this.xterm.write(data, () => {
      this.replaying = false;
      this.noteUse();
    });
  }

  /** Returns the function that takes it out again. */
  showIn(parent: HTMLElement): () => void {
    const observer = new ResizeObserver(
      () => parent.clientHeight > 30 && parent.clientWidth > 120 && this.fit.fit(),
    );
    parent.append(this.host);
    void codeFontLoaded.then(() => {
      if (!parent.contains(this.host)) return;
      this.xterm.options.fontFamily = themeValue('code-font');
      if (!this.xterm.element) this.xterm.open(this.host);
      observer.observe(parent);
    });
    return () => {
      observer.disconnect();
      if (parent.contains(this.host)) this.host.remove();
    };
  }

  private noteUse(): void {
    const { cursorX, cursorY, baseY } = this.xterm.buffer.active;
    const used = cursorX + cursorY + baseY > 0;
    if (used !== useTerminalUse.getState()[this.terminal])
      useTerminalUse.setState({ [this.terminal]: used });
  }
}

export const terminals = {
  console: new TerminalView('console'),
  program: new TerminalView('program'),
};
