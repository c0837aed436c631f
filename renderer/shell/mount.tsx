import { createRoot } from 'react-dom/client';
import { installCommands } from '../commands/keys';
import { eraseSketch } from '../start/sketch';
import { App } from './app';

const LONGEST_SKETCH_MS = 1000;

export function mountApp(): void {
  installCommands();
  createRoot(document.getElementById('root')!).render(<App />);
  // The source panel does this sooner, unless the target has gone meanwhile.
  setTimeout(eraseSketch, LONGEST_SKETCH_MS);
}
