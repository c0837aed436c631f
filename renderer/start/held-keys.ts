/** Keeps what is pressed before the commands have loaded. Returns the function that replays it. */
export function holdKeys(): () => void {
  const held: KeyboardEvent[] = [];
  const hold = (event: KeyboardEvent) => held.push(event);
  window.addEventListener('keydown', hold);
  return () => {
    window.removeEventListener('keydown', hold);
    for (const event of held) window.dispatchEvent(new KeyboardEvent(event.type, event));
  };
}
