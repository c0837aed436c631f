import { parsePlace } from '../../app/breakpoint-rules';
import { shortAddress } from '../../app/describe-stop';
import { UserError } from '../../app/errors';
import { moduleAt } from '../../app/model/code';
import { hexAddress } from '../../app/model/machine';
import type { codeRequests } from '../../app/requests/code';
import type { Handlers } from './requests';
import type { Session } from './session';

const NUMBER = /^(0x[\da-f]+|\d+)$/i;
const WITH_OFFSET = /^(.*?[^\s+-])\s*(?:([+-])\s*(0x[\da-f]+|\d+))?$/i;

function needingGdb<Part>(part: Part | undefined, subject: string): Part {
  if (!part) throw new UserError(`${subject} needs gdb, which does not have this target open.`);
  return part;
}

/** The address of a number, a label, a source line or a symbol. */
async function addressOfName(session: Session, name: string): Promise<string | undefined> {
  const { code, engine } = session.current;
  if (NUMBER.test(name)) return name;
  const label = session.store.state.labels.find((each) => each.name === name.replace(/^\$/, ''));
  if (label && !label.address)
    throw new UserError(
      `${label.name} is in ${label.module || 'the program'}, which is not loaded.`,
    );
  if (label) return label.address;
  const place = parsePlace(name);
  if ('line' in place) return (await engine.breakpoints?.locate(place))?.[0]?.address;
  const mayBeSymbol = /^([a-z_<]|\(anonymous)/i.test(name);
  return mayBeSymbol ? code.symbols.call('addressOf', await code.context(), name) : undefined;
}

async function resolveAddress(session: Session, written: string): Promise<string> {
  const text = written.trim();
  if (!text) throw new UserError('Give an address, a symbol or an expression.');
  const [, name = text, sign, offset = '0'] = WITH_OFFSET.exec(text) ?? [];
  const base = await addressOfName(session, name);
  if (base) {
    const address = BigInt(base) + (sign === '-' ? -1n : 1n) * BigInt(offset);
    if (address !== BigInt.asUintN(64, address))
      throw new UserError(`${text} is outside the address space.`);
    return hexAddress(address);
  }
  const { engine, run } = session.current;
  if (!engine.memory || !run.selection?.frame)
    throw new UserError(
      `No symbol or label is named ${name}. Expressions work once the program has stopped.`,
    );
  return shortAddress(await engine.memory.locate(run.stoppedFrame, text));
}

export function codeHandlers(session: Session): Handlers<keyof typeof codeRequests> {
  const code = () => session.current.code;
  const disassembly = () => needingGdb(session.current.engine.disassembly, 'Disassembly');
  const expressions = () => needingGdb(session.current.engine.expressions, 'The working language');
  return {
    disassemble: ({ address, skip, count }) => disassembly().read(address, skip, count),
    disassemblySyntax: (wanted) => disassembly().syntax(wanted),
    placeOfInstruction: async (address) => {
      const module = moduleAt(await code().modules(), BigInt(address));
      const place = await disassembly().placeAt(address, module);
      if (!place && module?.willMove) {
        throw new UserError(
          'No name leads to this instruction, and it moves when the program starts. Use Run to main first.',
        );
      }
      return place ?? { spec: `*${address}` };
    },
    runToAddress: (address) => session.live.controls.runTo({ address }),
    resolveAddress: (text) => resolveAddress(session, text),
    addressFacts: async (address) =>
      code().symbols.call('factsAt', await code().context(), address),

    setLabel: async (label) => {
      await code().labels.set(label);
      session.current.run.invalidate();
    },
    removeLabel: async (name) => {
      await code().labels.remove(name);
      session.current.run.invalidate();
    },

    modules: () => code().modules(),
    loadSymbols: async ({ path, debugFile }) => {
      const { engine, run } = session.current;
      if (!engine.modules?.loadSymbols)
        throw new UserError('This target has loaded all the symbols that it can.');
      await engine.modules.loadSymbols(path, debugFile);
      code().reviseModules();
      if (run.selection?.frame) await run.select(run.stoppedFrame);
      run.invalidate();
    },
    searchSymbols: async ({ query, from, count }) =>
      code().symbols.call('search', await code().context(), query, from, count),
    typeLayout: async ({ module, id, path }) =>
      code().symbols.call('layout', await code().context(), module, id, path),
    macro: async ({ file, line, source }) =>
      code().symbols.call('macro', await code().context(), file, line, source),
    variableLocations: async ({ address, ...question }) =>
      code().symbols.call('locations', await code().context(), {
        ...question,
        address: BigInt(address),
      }),
    language: () => expressions().language(),
    setLanguage: async (language) => {
      await expressions().setLanguage(language);
      session.current.run.invalidate();
    },
  };
}
