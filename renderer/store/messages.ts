import { create } from 'zustand';

const HINT_MS = 4000;

/** What the page has to say by itself; the session has its own notices. */
export const useMessages = create<{ errors: string[]; hint?: string }>(() => ({ errors: [] }));

export function showError(message: string): void {
  useMessages.setState(({ errors }) => ({
    errors: [...errors.filter((other) => other !== message), message].slice(-3),
  }));
}

export function dismissError(message: string): void {
  useMessages.setState(({ errors }) => ({ errors: errors.filter((other) => other !== message) }));
}

let hintTimer: number | undefined;

/** A passing word in the status bar. */
export function showHint(hint: string): void {
  useMessages.setState({ hint });
  clearTimeout(hintTimer);
  hintTimer = window.setTimeout(() => useMessages.setState({ hint: undefined }), HINT_MS);
}
