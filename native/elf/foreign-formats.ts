const MACH_O = ['feedface', 'feedfacf', 'cefaedfe', 'cffaedfe'];
/** A Java class starts as a universal binary does, but with a version of 45 or more for its count. */
const UNIVERSAL_MACH_O = /^cafebab[ef]000000[01]/;

/** Completes "PATH …" for a file that starts with these eight bytes, which are not ELF's. */
export function whyNotElf(head: Uint8Array): string {
  const start = Buffer.from(head).toString('hex');
  if (MACH_O.includes(start.slice(0, 8)) || UNIVERSAL_MACH_O.test(start)) {
    return "is a Mach-O file. Faultline reads only ELF, so it cannot debug macOS's own programs or their cores. Use lldb for those, or choose a Linux program, a Linux core or firmware.";
  }
  if (start.startsWith('4d5a') || start.startsWith('4d444d50')) {
    return "is a Windows program or dump. Faultline reads only ELF, so it cannot debug Windows' own programs. Choose a Linux program, a Linux core or firmware.";
  }
  if (/^:[\da-f]{3}/i.test(Buffer.from(head).toString('latin1'))) {
    return 'is not an ELF file but Intel HEX, which has no symbols. Choose the ELF file that it was made from, and name this one among the files to flash.';
  }
  return "is not an ELF file. Choose a Linux program or core dump, or a firmware's ELF file.";
}
