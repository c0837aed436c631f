export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** Headers, and the sources of the runtimes and of Rust's dependencies, that get linked in. */
export function isToolchainSource(path: string): boolean {
  return /^\/usr\/(include|lib|src\/rustc-[^/]*)\/|^\/rustc\/|^\/rust\/deps\/|\/include\/c\+\+\/|\/(sysdeps|libgcc|libstdc\+\+-v3|\.cargo\/registry|rustlib)\//.test(
    path,
  );
}

/** Whether a source file is of a toolchain or a distribution's package, rather than the user's. */
export function isSystemSource(path: string): boolean {
  return /^(\/usr\/src\/debug|\.\.?)\//.test(path) || isToolchainSource(path);
}
