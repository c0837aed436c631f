import { At, type Language, Tag } from '../dwarf/constants';
import { hasFixedAddress } from '../dwarf/declarations';
import type { Die } from '../dwarf/die';
import { OPTIMIZED_OUT } from '../dwarf/location';
import { declaringScopeOf, isRecordTag } from '../dwarf/names';
import { entryAddressOf } from './call-graph';
import { Datum, type Target } from './datum';
import type { FrameLocator } from './frame-locator';
import { definitionOfRecord, definitionOfVariable } from './global-names';
import { storageOfPieces } from './piece-storage';
import type { ProgramFrame, ProgramModule } from './program';
import { ByteStorage, MissingStorage } from './storage';
import { TypeReader } from './type-reader';
import { sizeOf, type Type } from './types';

/** What the readers of all modules share while they serve one frame. */
export interface FrameSetting {
  readonly frame: ProgramFrame;
  readonly target: Target;
  readonly locator: FrameLocator;
  readonly language: Language;
  readerOf(module: ProgramModule): ModuleReader;
  /** The frame's own instance of a variable of an inlined or optimised function. */
  instanceOf(variable: Die): Die;
}

const utf8 = new TextEncoder();

/** Turns one module's entries into types and data, as one frame sees them. */
export class ModuleReader {
  readonly types: TypeReader = new TypeReader(this);

  constructor(
    private readonly setting: FrameSetting,
    private readonly module: ProgramModule,
  ) {}

  get target(): Target {
    return this.setting.target;
  }

  get language(): Language {
    return this.setting.language;
  }

  /** The value of a variable, parameter, function or enumerator. */
  valueOf(die: Die): Datum {
    const { target, module } = this;
    if (die.tag === Tag.subprogram) {
      const type = this.types.read(die);
      const address = entryAddressOf({ die, module });
      return address === undefined
        ? this.atSymbol(die, type)
        : Datum.inMemory(target, type, address);
    }
    if (die.tag === Tag.enumerator) return this.constant(die, this.types.read(die.parent ?? die));
    const isOnlyDeclared = die.flag(At.declaration) && !die.has(At.location);
    return isOnlyDeclared ? this.declaredVariable(die) : this.variable(die);
  }

  /** A static member or an `extern`, whose definition is elsewhere. */
  declaredVariable(declaration: Die): Datum {
    const type = this.types.typeOf(declaration);
    if (declaration.has(At.constValue)) return this.constant(declaration, type);
    const definition = definitionOfVariable(declaration, this.module);
    return definition ? this.variable(definition) : this.atSymbol(declaration, type);
  }

  /** Throws `Unavailable`. */
  integerOfVariable(die: Die): bigint {
    return this.variable(this.setting.instanceOf(die)).integer();
  }

  /** The number that an attribute's expression gives. Throws `Unavailable`. */
  compute(die: Die, attribute: number, pushed?: bigint): bigint {
    return this.setting.locator.compute({ die, module: this.module }, attribute, pushed);
  }

  definitionOfRecord(die: Die): { die: Die; reader: ModuleReader } | undefined {
    const found = definitionOfRecord(die, this.module, this.target.program);
    return found && { die: found.die, reader: this.setting.readerOf(found.module) };
  }

  private variable(die: Die): Datum {
    const { target, module, setting } = this;
    const type = this.types.typeOf(die);
    const located = die.holderOf(At.location);
    if (!located || die.has(At.constValue)) return this.constant(die, type);
    const storage = storageOfPieces(
      setting.locator.locate({ die: located, module }, At.location),
      sizeOf(type),
      {
        machine: setting.frame.machine,
        littleEndian: die.unit.littleEndian,
        variable: (pointee) => this.variable(setting.instanceOf(pointee)),
      },
    );
    if (storage.address === module.loadBias && this.wasDiscarded(located))
      return this.constant(die, type);
    const copy = storage.address === undefined ? undefined : this.copyInProgram(die);
    return copy === undefined
      ? new Datum(target, type, storage)
      : Datum.inMemory(target, type, copy);
  }

  /** The linker leaves an unused global at address 0, where firmware has its vector table. */
  private wasDiscarded(die: Die): boolean {
    return hasFixedAddress(die) && this.addressOfSymbol(die) !== this.module.loadBias;
  }

  /** The dynamic linker moves a library's global, such as `optind`, into a program that uses it. */
  private copyInProgram(die: Die): bigint | undefined {
    const { program } = this.target;
    const [main] = program.modules;
    if (this.module === main || !die.holderOf(At.external)) return undefined;
    const address = this.addressOfSymbol(die);
    return address !== undefined && program.moduleAt(address) === main ? address : undefined;
  }

  private constant(die: Die, type: Type): Datum {
    const holder = die.holderOf(At.constValue);
    const bits = holder?.constant(At.constValue);
    if (bits !== undefined) return Datum.ofBits(this.target, type, bits);
    const text = holder?.string(At.constValue);
    const bytes = text === undefined ? holder?.block(At.constValue) : utf8.encode(`${text}\0`);
    const storage = bytes ? new ByteStorage(bytes) : new MissingStorage(OPTIMIZED_OUT);
    return new Datum(this.target, type, storage);
  }

  private addressOfSymbol(die: Die): bigint | undefined {
    // A member's plain name could be that of an unrelated symbol.
    const isGlobal = die.tag !== Tag.member && !isRecordTag(declaringScopeOf(die)?.tag ?? 0);
    const symbol = die.linkageName ?? (isGlobal ? die.name : undefined);
    return symbol === undefined
      ? undefined
      : this.target.program.addressOfSymbol(symbol, this.module);
  }

  private atSymbol(die: Die, type: Type): Datum {
    const address = this.addressOfSymbol(die);
    return address === undefined
      ? new Datum(this.target, type, new MissingStorage(OPTIMIZED_OUT))
      : Datum.inMemory(this.target, type, address);
  }
}
