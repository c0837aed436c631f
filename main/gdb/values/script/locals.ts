/** Python: a frame's variables, innermost scope first. */
export const LOCALS = String.raw`
CONSTANTS = (gdb.SYMBOL_LOC_CONST, gdb.SYMBOL_LOC_CONST_BYTES, gdb.SYMBOL_LOC_OPTIMIZED_OUT)
PLAIN = (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_FLT)

def is_listed(symbol):
    if symbol.type is None or not symbol.name or symbol.addr_class == gdb.SYMBOL_LOC_LABEL:
        return False
    if symbol.addr_class not in CONSTANTS:
        return symbol.is_variable or symbol.is_argument
    kind, own = symbol.type.strip_typedefs(), symbol.name.split('::')[-1]
    is_enumerator = kind.code == gdb.TYPE_CODE_ENUM and any(name.split('::')[-1] == own for name in kind.keys())
    return not is_enumerator and '__CORE_ADDR' not in str(symbol.type)

class Scope:
    """A step within a scope changes only values, and naming the types is most of a list's cost."""
    last = None

    def __init__(self, key, blocks):
        self.key, self.blocks, self.locals = key, blocks, []
        symbols = [symbol for block in blocks for symbol in block if is_listed(symbol)]
        located = {(each.name, each.line) for each in symbols if each.addr_class not in CONSTANTS}
        names = set()
        for symbol in symbols:
            # An inlined call lists a variable again, with no location.
            if symbol.addr_class in CONSTANTS and (symbol.name, symbol.line) in located:
                continue
            located.add((symbol.name, symbol.line))
            code = symbol.type.strip_typedefs().code
            is_fixed = code not in REFERENCES + (gdb.TYPE_CODE_PTR, gdb.TYPE_CODE_ARRAY, gdb.TYPE_CODE_STRING)
            self.locals.append((symbol, symbol.print_name, symbol.name in names,
                str(symbol.type) if is_fixed else None, code not in ASSIGNABLE))
            names.add(symbol.name)

def local_node(symbol, frame, is_shadowed):
    value = attempt(lambda: symbol.value(frame))
    return Node(value, ('root',), written=False if is_shadowed else symbol.print_name)

def described_local(symbol, frame, type_name):
    if symbol.type.code in PLAIN and symbol.type.sizeof:
        try:
            value = symbol.value(frame)
            text = value.format_string(raw=True)
            return [type_name, text, False, text[0] != '<' and (value.address is not None or None), None, False, False]
        except gdb.error:
            pass
    described = local_node(symbol, frame, False).described(type_name)
    return [described[0] or str(symbol.type)] + described[1:]

def scope_of(frame):
    try:
        block = frame.block()
    except RuntimeError:
        block = None
    blocks = []
    while block and not block.is_static and not block.is_global:
        blocks.append(block)
        block = None if block.function else block.superblock
    key = [Working.language] + [(each.start, each.end, str(each.function)) for each in blocks]
    if not (Scope.last and key == Scope.last.key and all(each.is_valid() for each in Scope.last.blocks)):
        Scope.last = Scope(key, blocks)
    return Scope.last

def constants():
    return [[name, str(symbol.type), symbol.is_argument]
        for symbol, name, _, _, _ in scope_of(gdb.selected_frame()).locals if symbol.addr_class in CONSTANTS]

def survey(afresh):
    if afresh or len(memos) > 1000:
        memos.clear()
    frame = gdb.selected_frame()
    may_recall = Working.language in ('c', 'c++', 'rust')
    listed = []
    for symbol, name, is_shadowed, type_name, is_costly in scope_of(frame).locals:
        show = lambda symbol, frame: described_local(symbol, frame, type_name)
        described = remembered(show, symbol, frame) if is_costly and may_recall else show(symbol, frame)
        listed.append([symbol.is_argument, is_shadowed, symbol.line,
            [keep((symbol, frame, is_shadowed)), name] + described])
    return listed
`;
