import { lazy } from '../binary/lazy';
import { demangledName } from '../demangle/demangle';
import type { LoadedProgram } from '../modules/loaded-program';
import type { Module } from '../modules/module';
import { normalisedSource } from '../modules/source-paths';
import { tailCallsBetween } from '../values/tail-calls';
import { lookupAddress, type Frame, type Step } from './frame';

/** One line of a backtrace. Equal lines are one object, so stacks can be compared cheaply. */
export interface CodeSite {
  /** Unique among the sites of one `CodeSites`. */
  id: number;
  pc: bigint;
  lookupAddress: bigint;
  module?: Module;
  function?: string;
  file?: string;
  line?: number;
  inlined: boolean;
  /** How many inlined calls lie inside this one, at this pc. */
  inlineDepth: number;
  /** The function had jumped to its callee, so only the debug information shows that it ran. */
  isTailCall: boolean;
  boundary?: Step['boundary'];
  guessed: boolean;
}

type Traits = Pick<CodeSite, 'pc' | 'lookupAddress' | 'isTailCall' | 'boundary' | 'guessed'>;

/** Names frames. A real frame becomes several sites where calls were inlined or were tail calls. */
export class CodeSites {
  private count = 0;
  private readonly byTraits = new Map<string, CodeSite[]>();
  /** For the common case, a plain call: by the callee's address, then the return address. */
  private readonly byCall = new Map<bigint, Map<bigint, CodeSite[]>>();

  constructor(private readonly program: LoadedProgram) {}

  /** The sites from just outside `callee` to the function of `frame`, innermost first. */
  of(frame: Frame, boundary: Step['boundary'], callee: Frame | undefined): CodeSite[] {
    const { pc, guessed } = frame;
    const own = () =>
      this.at({ pc, lookupAddress: lookupAddress(frame), isTailCall: false, boundary, guessed });
    if (!callee || frame.interrupted || guessed || boundary) return own();

    const calleeAddress = lookupAddress(callee);
    let callers = this.byCall.get(calleeAddress);
    if (!callers) this.byCall.set(calleeAddress, (callers = new Map<bigint, CodeSite[]>()));
    let sites = callers.get(pc);
    if (!sites) callers.set(pc, (sites = [...this.tailCalls(calleeAddress, pc), ...own()]));
    return sites;
  }

  private tailCalls(callee: bigint, returnAddress: bigint): CodeSite[] {
    return tailCallsBetween(this.program, callee, returnAddress).flatMap((pc) =>
      this.at({ pc, lookupAddress: pc - 1n, isTailCall: true, guessed: false }),
    );
  }

  private at(traits: Traits): CodeSite[] {
    const { pc, lookupAddress, isTailCall, boundary, guessed } = traits;
    const key = [pc, lookupAddress, isTailCall, boundary, guessed].join();
    let sites = this.byTraits.get(key);
    if (!sites) this.byTraits.set(key, (sites = this.describe(traits)));
    return sites;
  }

  private describe(traits: Traits): CodeSite[] {
    const address = traits.lookupAddress;
    const module = this.program.moduleAt(address);
    const site = () => ({ ...traits, id: this.count++, module, inlined: false, inlineDepth: 0 });
    if (traits.boundary || !module) return [site()];

    const symbol = lazy(() => module.symbolAt(address));
    const symbolName = () => symbol() && demangledName(symbol()!.name);
    // An assembler describes each alias as a function of its own.
    const unlessAlias = (name: string | undefined) =>
      name && !symbol()?.aliases?.includes(name) ? name : symbolName();
    const frames = (module.debugInfo?.sourceFramesAt(address - module.loadBias) ?? []).map(
      (frame) => ({ ...frame, file: frame.file && normalisedSource(frame.file) }),
    );
    if (frames.length === 0) return [{ ...site(), function: symbolName() }];
    // gdb gives a tail call one line, and frame numbers should be the same in both engines.
    if (traits.isTailCall) return [{ ...site(), ...frames[0], inlined: false }];
    return frames.map((frame, inlineDepth) => ({
      ...site(),
      ...frame,
      inlineDepth,
      function: frame.inlined ? frame.function : unlessAlias(frame.function),
    }));
  }
}
