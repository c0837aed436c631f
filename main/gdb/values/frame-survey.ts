import type { FrameRef } from '../../../app/model/execution';
import { GdbError, type MiReply } from '../mi/connection';
import { textOf, tuplesOf } from '../mi/fields';
import { cli, flag, mi, python } from '../mi/quoting';
import type { GdbStack } from '../stack';
import { ROW, TEXT_ROW } from './printing';
import { type MemoGuard, TEXT_MEMO } from './text-memo';

const NO_SCOPE = -1;

const DEFINE = `${TEXT_MEMO}
import json
UNLISTED = (gdb.SYMBOL_LOC_CONST, gdb.SYMBOL_LOC_CONST_BYTES, gdb.SYMBOL_LOC_OPTIMIZED_OUT)
NUMBERS = (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_FLT)
REFERENCES = (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF)
AGGREGATES = (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION, gdb.TYPE_CODE_ARRAY)

def line(symbol, frame):
    try:
        value = symbol.value(frame)
        show = lambda count: value.format_string(max_elements=count, max_depth=${ROW.depth}, static_members=False)
        printed = show(${ROW.elements})
        is_cut_text = printed.endswith('...') and ('"' in printed[:2] or printed[0] == "'")
        return show(${TEXT_ROW.elements}) if is_cut_text else printed
    except (gdb.error, UnicodeError):
        return None

def scalar(symbol, frame, is_number=False):
    try:
        return symbol.value(frame).format_string(raw=is_number, deref_refs=True)
    except (gdb.error, UnicodeError):
        return None

class Scope:
    def __init__(self, key, blocks, serial):
        self.key, self.blocks, self.serial = key, blocks, serial
        self.others, self.scalars = [], []
        for symbol in (symbol for block in blocks for symbol in block):
            if symbol.type is None or symbol.addr_class == gdb.SYMBOL_LOC_LABEL:
                continue
            code = symbol.type.strip_typedefs().code
            if symbol.addr_class in UNLISTED:
                is_enumerator = code == gdb.TYPE_CODE_ENUM and any(
                    name.split('::')[-1] == symbol.name.split('::')[-1] for name in symbol.type.keys())
                if not is_enumerator and '__CORE_ADDR' not in str(symbol.type):
                    self.others.append((symbol, symbol.print_name, str(symbol.type), symbol.is_argument))
            elif not symbol.is_variable and not symbol.is_argument:
                continue
            elif code in AGGREGATES:
                self.others.append((symbol, symbol.print_name, None, symbol.is_argument))
            else:
                self.scalars.append((symbol, symbol.print_name, symbol.type.code in NUMBERS, code in REFERENCES))

last = [Scope([], [], 0)]

def survey(afresh):
    if afresh or len(memos) > 1000:
        memos.clear()
    frame = gdb.selected_frame()
    try:
        block = frame.block()
    except RuntimeError:
        block = None
    blocks = []
    while block and not block.is_static and not block.is_global:
        blocks.append(block)
        block = None if block.function else block.superblock
    # Between functions, MI would list the variables of the whole file.
    if not blocks:
        return json.dumps([${NO_SCOPE}, [], []])
    key = [(each.start, each.end, str(each.function)) for each in blocks]
    is_same = key == last[0].key and all(each.is_valid() for each in last[0].blocks)
    scope = last[0] = last[0] if is_same else Scope(key, blocks, last[0].serial + 1)
    language = frame.language() if hasattr(frame, 'language') else None
    is_c = language in ('c', 'c++')
    recall = remembered if is_c or language == 'rust' else lambda show, symbol, frame: show(symbol, frame)
    return json.dumps([
        scope.serial,
        [[name, recall(line, symbol, frame), kind, is_argument] for symbol, name, kind, is_argument in scope.others],
        [[name, recall(scalar, symbol, frame) if is_reference else scalar(symbol, frame, is_number)]
            for symbol, name, is_number, is_reference in scope.scalars if is_same and is_c],
    ])

gdb._faultline_survey = survey
if hasattr(gdb, 'MICommand'):
    class Survey(gdb.MICommand):
        def invoke(self, arguments):
            return {'json': survey(arguments)}
    Survey('-faultline-survey')
    print('as MI')
`;

type Text = string | null;
/** The scope's serial, its aggregates and constants, and on a second visit its scalars. */
type Survey = [number, [string, Text, type: Text, argument: boolean][], [string, Text][]];

export interface Local {
  name: string;
  type: string;
  argument: boolean;
  /** Hidden by an earlier one of its name. */
  shadowed: boolean;
  /** One bounded line. Absent if it must be printed by itself. */
  text?: string;
}

/** Lists a frame's variables, innermost scope first, in few round trips where gdb has Python. */
export class FrameSurveyor {
  private defined?: Promise<MiReply>;
  private last?: { scope: number; listed: Local[] };

  constructor(
    private readonly stack: GdbStack,
    private readonly guard: Pick<MemoGuard, 'takeDoubt'>,
  ) {}

  async locals(frame: FrameRef): Promise<Local[]> {
    const [scope, others = [], scalars = []] = (await this.survey(frame)) ?? [];
    if (scope === NO_SCOPE) return [];
    const listed = this.listAgain(scope, scalars) ?? (await this.list(frame));
    this.last = scope === undefined ? undefined : { scope, listed };

    const printed = new Map<string, Text>();
    // MI's list leaves out those that the compiler made constants of, or dropped.
    const unlisted: Local[] = [];
    for (const [name, text, type, argument] of others) {
      if (printed.has(name)) continue;
      printed.set(name, text);
      if (type !== null && !listed.some((local) => local.name === name))
        unlisted.push({ name, type, argument, shadowed: false });
    }
    return [...listed, ...unlisted]
      .filter(({ name }) => name && !name.endsWith('@entry') && !name.startsWith('__for_'))
      .map(({ name, type, argument, shadowed, text }) => {
        if (!shadowed) text ??= printed.get(name) ?? undefined;
        return { name, type, argument, shadowed, text };
      });
  }

  private async list(frame: FrameRef): Promise<Local[]> {
    const { data } = await this.stack.request(frame, mi`-stack-list-variables --simple-values`);
    const seen = new Set<string>();
    return tuplesOf(data, 'variables').map((row) => {
      const name = textOf(row, 'name') ?? '';
      const shadowed = seen.has(name);
      seen.add(name);
      const type = textOf(row, 'type') ?? '';
      return { name, type, argument: row.arg === '1', shadowed, text: textOf(row, 'value') };
    });
  }

  /** A step within a scope changes only values, and naming the types is most of a list's cost. */
  private listAgain(scope: number | undefined, scalars: Survey[2]): Local[] | undefined {
    if (!this.last || scope !== this.last.scope) return undefined;
    const texts = new Map(scalars);
    const listed: Local[] = [];
    for (const { name, type, argument, shadowed, text: before } of this.last.listed) {
      const text = before === undefined ? undefined : texts.get(name);
      if (shadowed || text === null || (before !== undefined && text === undefined))
        return undefined;
      listed.push({ name, type, argument, shadowed, text });
    }
    return listed;
  }

  private async survey(frame: FrameRef): Promise<Survey | undefined> {
    try {
      const defined = await (this.defined ??= this.stack.request(null, python(DEFINE, '')));
      const afresh = this.guard.takeDoubt();
      // An MI result costs gdb less than console output.
      const command = defined.output
        ? mi`-faultline-survey ${flag('afresh', afresh)}`
        : cli(`python print(gdb._faultline_survey(${Number(afresh)}))`);
      const { data, output } = await this.stack.request(frame, command);
      return JSON.parse(textOf(data, 'json') ?? output.trim().split('\n').pop()!) as Survey;
    } catch (error) {
      if (error instanceof GdbError) return undefined;
      throw error;
    }
  }
}
