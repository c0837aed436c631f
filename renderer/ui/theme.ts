import { create } from 'zustand';
import { useSession } from '../store/session';

export const useAppearance = create<{ dark: boolean }>(() => ({ dark: false }));

export function followTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const apply = () => {
    const { theme } = useSession.getState();
    const dark = theme === 'system' ? system.matches : theme === 'dark';
    document.documentElement.dataset.theme = dark ? 'dark' : 'light';
    useAppearance.setState({ dark });
  };
  apply();
  system.addEventListener('change', apply);
  useSession.subscribe((now, before) => now.theme !== before.theme && apply());
}

/** A value from theme.css, for Monaco and xterm, which cannot read CSS variables. */
export function themeValue(name: string): string {
  const value = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  // The build shortens #ffffff to #fff, which Monaco refuses.
  return /^#\w{3,4}$/.test(value) ? value.replace(/\w/g, '$&$&') : value;
}

/** Both measure a character once, so they must not do it in a fallback font. */
export const codeFontLoaded = document.fonts.load('12px "JetBrains Mono Variable"');
