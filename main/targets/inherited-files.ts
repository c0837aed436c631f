import { existsSync } from 'node:fs';

/** Inherited terminal masters would keep gdb, and the program, alive after Faultline is killed. */
const EXEC_WITHOUT_OUR_FILES =
  'for f in /dev/fd/*; do f=${f##*/}; case $f in [012] | "*") ;; *) eval "exec $f>&-" ;; esac; done; exec "$@"';

export const withoutOurFiles = (command: string[]) =>
  existsSync('/bin/bash')
    ? ['/bin/bash', '-p', '-c', EXEC_WITHOUT_OUR_FILES, 'faultline', ...command]
    : command;
