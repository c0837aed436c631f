export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** Whether a source file came with the system or a toolchain, rather than from the user. */
export function isSystemSource(path: string): boolean {
  return /^(\/usr\/(include|lib|src\/(debug|rustc-[^/]*))\/|\/rustc\/|\.\.?\/)/.test(path);
}
