import type { SignalInfo } from '../core/process-notes';

/** Linux's, which are the same on all four architectures. Only those that can stop or dump. */
const SIGNALS: Record<number, [name: string, description: string, codes?: string]> = {
  1: ['SIGHUP', 'Hangup'],
  2: ['SIGINT', 'Interrupt'],
  3: ['SIGQUIT', 'Quit'],
  4: ['SIGILL', 'Illegal instruction', 'ILLOPC ILLOPN ILLADR ILLTRP PRVOPC PRVREG COPROC BADSTK'],
  5: ['SIGTRAP', 'Trace/breakpoint trap', 'BRKPT TRACE BRANCH HWBKPT'],
  6: ['SIGABRT', 'Aborted'],
  7: ['SIGBUS', 'Bus error', 'ADRALN ADRERR OBJERR MCEERR_AR MCEERR_AO'],
  8: ['SIGFPE', 'Arithmetic exception', 'INTDIV INTOVF FLTDIV FLTOVF FLTUND FLTRES FLTINV FLTSUB'],
  9: ['SIGKILL', 'Killed'],
  10: ['SIGUSR1', 'User-defined signal 1'],
  11: [
    'SIGSEGV',
    'Segmentation fault',
    'MAPERR ACCERR BNDERR PKUERR ACCADI ADIDERR ADIPERR MTEAERR MTESERR CPERR',
  ],
  12: ['SIGUSR2', 'User-defined signal 2'],
  13: ['SIGPIPE', 'Broken pipe'],
  14: ['SIGALRM', 'Alarm clock'],
  15: ['SIGTERM', 'Terminated'],
  17: ['SIGCHLD', 'Child status changed'],
  19: ['SIGSTOP', 'Stopped'],
  20: ['SIGTSTP', 'Stopped from the terminal'],
  24: ['SIGXCPU', 'CPU time limit exceeded'],
  25: ['SIGXFSZ', 'File size limit exceeded'],
  31: ['SIGSYS', 'Bad system call', 'SECCOMP'],
};

const GENERAL_CODES: Record<number, string> = {
  0: 'SI_USER',
  128: 'SI_KERNEL',
  [-1]: 'SI_QUEUE',
  [-2]: 'SI_TIMER',
  [-6]: 'SI_TKILL',
};

const SENT_CODES = ['SI_USER', 'SI_QUEUE', 'SI_TKILL'];
const FAULTS = ['SIGILL', 'SIGTRAP', 'SIGBUS', 'SIGFPE', 'SIGSEGV'];

/** A signal with its numbers named, and with only those details that its code makes valid. */
export interface Signal {
  name: string;
  number: number;
  description: string;
  code?: string;
  address?: bigint;
  senderId?: number;
}

export function nameSignal(info: SignalInfo): Signal {
  const { number } = info;
  const [name, description, codes] = SIGNALS[number] ?? [`SIG${number}`, `Signal ${number}`];
  if (info.code === undefined) return { name, number, description };
  const own = codes?.split(' ')[info.code - 1];
  const code = own ? `${name.slice(3)}_${own}` : (GENERAL_CODES[info.code] ?? String(info.code));
  return {
    name,
    number,
    description,
    code,
    address: own && FAULTS.includes(name) ? info.address : undefined,
    senderId: SENT_CODES.includes(code) ? info.senderId : undefined,
  };
}
