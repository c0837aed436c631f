import { z } from 'zod';
import type { FrameRef } from '../../../app/model/execution';
import { GdbError, type MiReply } from '../mi/connection';
import { textOf } from '../mi/fields';
import { cli, mi, python } from '../mi/quoting';
import type { GdbStack } from '../stack';
import { ROW, TEXT_ROW } from './printing';

const DEFINE = `
import json
UNLISTED = (gdb.SYMBOL_LOC_CONST, gdb.SYMBOL_LOC_CONST_BYTES, gdb.SYMBOL_LOC_OPTIMIZED_OUT)
AGGREGATES = (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION, gdb.TYPE_CODE_ARRAY)

def line(symbol, frame):
    try:
        value = symbol.value(frame)
        show = lambda count: value.format_string(max_elements=count, max_depth=${ROW.depth}, static_members=False)
        printed = show(${ROW.elements})
        is_cut_text = printed.endswith('...') and '"' in printed[:2]
        return show(${TEXT_ROW.elements}) if is_cut_text else printed
    except (gdb.error, UnicodeError):
        return None

def survey():
    frame = gdb.selected_frame()
    try:
        block = frame.block()
    except RuntimeError:
        block = None
    rows = []
    while block and not block.is_static and not block.is_global:
        for symbol in block:
            if symbol.type is None or symbol.addr_class == gdb.SYMBOL_LOC_LABEL:
                continue
            code = symbol.type.strip_typedefs().code
            if symbol.addr_class in UNLISTED:
                is_enumerator = code == gdb.TYPE_CODE_ENUM and any(
                    name.split('::')[-1] == symbol.name.split('::')[-1] for name in symbol.type.keys())
                if not is_enumerator and '__CORE_ADDR' not in str(symbol.type):
                    rows.append([symbol.print_name, line(symbol, frame), str(symbol.type), symbol.is_argument])
            elif code in AGGREGATES and (symbol.is_variable or symbol.is_argument):
                rows.append([symbol.print_name, line(symbol, frame), None, symbol.is_argument])
        block = None if block.function else block.superblock
    return json.dumps(rows)

gdb._faultline_survey = survey
if hasattr(gdb, 'MICommand'):
    class Survey(gdb.MICommand):
        def invoke(self, arguments):
            return {'json': survey()}
    Survey('-faultline-survey')
    print('as MI')
`;

const rowsSchema = z.array(
  z.tuple([z.string(), z.string().nullable(), z.string().nullable(), z.boolean()]),
);

export interface Survey {
  /** One bounded line for each aggregate, by name, innermost scope first. */
  printed: Map<string, string | undefined>;
  /** Those that the compiler made constants of, or dropped, which MI's list leaves out. */
  unlisted: { name: string; type: string; argument: boolean }[];
}

/** Gets what MI's list of variables lacks in one round trip, where gdb has Python. */
export class FrameSurveyor {
  private defined?: Promise<MiReply>;

  constructor(private readonly stack: GdbStack) {}

  async survey(frame: FrameRef): Promise<Survey> {
    const survey: Survey = { printed: new Map(), unlisted: [] };
    try {
      const defined = await (this.defined ??= this.stack.request(null, python(DEFINE, '')));
      // gdb writes console output one system call a character, and an MI result in one.
      const command = defined.output
        ? mi`-faultline-survey`
        : cli('python print(gdb._faultline_survey())');
      const { data, output } = await this.stack.request(frame, command);
      const json = textOf(data, 'json') ?? output.trim().split('\n').pop()!;
      const rows = rowsSchema.parse(JSON.parse(json));
      for (const [name, printed, type, argument] of rows) {
        if (survey.printed.has(name)) continue;
        survey.printed.set(name, printed ?? undefined);
        if (type !== null) survey.unlisted.push({ name, type, argument });
      }
    } catch (error) {
      if (!(error instanceof GdbError)) throw error;
    }
    return survey;
  }
}
