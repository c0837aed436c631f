#!/bin/sh
# Chromium aborts as root, or where it can have no sandbox, before any of Faultline has run.
# So the command line runs on Electron's Node alone, and starts Chromium only for the window.
faultline_file=$(command -p readlink -f -- "$0") || exit
ELECTRON_RUN_AS_NODE=1 exec "${faultline_file%/*}/faultline-bin" \
  "${faultline_file%/*}/resources/app/dist/faultline.cjs" "$@"
