import './sketch.css';
import { baseName } from '../../app/paths';
import { drawPlainLines } from '../source/plain-lines';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { codeFontLoaded } from '../ui/theme';
import { sourceBox } from './source-box';

/** A program that takes longer to open needs the window first, to show progress and to cancel. */
const PATIENCE_MS = 250;

const sketch = document.getElementById('sketch')!;

function opened(): Promise<void> {
  return new Promise((resolve) => {
    const check = () => useSession.getState().phase === 'loading' || resolve(unsubscribe());
    const unsubscribe = useSession.subscribe(check);
    check();
  });
}

async function firstSource() {
  await opened();
  const { phase, view, entry } = useSession.getState();
  const path = view.activeFile ?? entry?.file;
  if (phase !== 'ready' || !path) return undefined;
  const [file] = await Promise.all([request('readSource', path), codeFontLoaded]);
  const line = path === entry?.file ? entry.line : 1;
  return 'text' in file ? { ...file, line, layout: view.layout } : undefined;
}

/** Paints a program's source where it will be, before React and the dock have loaded. */
export async function sketchSource(): Promise<void> {
  if (useSession.getState().target?.kind !== 'launch') return eraseSketch();
  const source = await Promise.race([
    // The source panel meets the same failure, and has the words for it.
    firstSource().catch(() => undefined),
    new Promise<undefined>((resolve) => setTimeout(resolve, PATIENCE_MS)),
  ]);
  if (!source) return eraseSketch();

  const { style } = sketch.querySelector('section')!;
  for (const [side, share] of Object.entries(sourceBox(source.layout)))
    style.setProperty(side, `${100 * (share as number)}%`);
  sketch.querySelector('span')!.textContent = baseName(source.path);
  sketch.hidden = false;
  drawPlainLines(sketch.querySelector('.plain-lines')!, source.text, source.line);
  // The second frame begins once the first is on its way to the screen.
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
}

export function eraseSketch(): void {
  if (sketch.isConnected) performance.mark('window');
  sketch.remove();
}
