/** Resolves once all is written. A reader that has had enough, as `head` soon has, is no error. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = (error?: NodeJS.ErrnoException | null) =>
      error && error.code !== 'EPIPE' ? reject(error) : resolve();
    process.stdout.on('error', settle).write(text, settle);
  });
}
