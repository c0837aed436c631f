/** Python: the shapes that pretty-printers give. */
export const PRINTED = String.raw`
SIZE = re.compile(r'(?:std::\w+ wrapping: )?std::[\w:]+(?:<bool>)? (?:of length (-?\d+)(?:, capacity -?\d+)?|with (-?\d+) elements?)$'
    r'|(?:Vec|VecDeque|(?:Hash|BTree)(?:Map|Set)|&(?:mut )?\[.*\])\(size=(\d+)\)$')
CORRUPT = 'Not constructed yet, or corrupt'
# libstdc++ prints an iterator as text. This is its pointer, and the words of links ahead of the element.
ITERATORS = [(re.compile(name), member, links) for name, member, links in [
    (r'std::_Rb_tree_(const_)?iterator<', '_M_node', 4),
    (r'std::_List_(const_)?iterator<', '_M_node', 2),
    (r'std::_Fwd_list_(const_)?iterator<', '_M_node', 1),
    (r'std::__detail::_Node_(const_)?iterator<', '_M_cur', 1),
    (r'std::_Deque_iterator<', '_M_cur', 0),
    (r'__gnu_cxx::__normal_iterator<', '_M_current', 0)]]

class Iterator(Pointer):
    is_assignable = is_expandable = False

    def __init__(self, value, member, links):
        self.value, self.member, self.links = value, member, links
        self.pointer = pointer = value[member]
        self.is_expandable = int(pointer) != 0
        if links and self.is_expandable:
            element = bare(value).template_argument(0)
            offset = max(links * pointer.type.sizeof, element.alignof)
            self.pointer = gdb.Value(int(pointer) + offset).cast(element.pointer())

    def target(self):
        return self.pointer.dereference()

    def line(self, writer):
        return writer.line(shape_of(self.target())) if self.is_expandable else 'non-dereferenceable iterator'

class Described(Leaf):
    """A printer that gives only words. The value still opens on its own parts."""
    def __init__(self, value, words):
        self.value, self.words, self.raw = value, words, raw_shape(value)
        self.is_expandable = self.raw.is_expandable

    @property
    def is_assignable(self):
        return bare(self.value).code in NUMBERS

    def line(self, writer):
        return writer.scalar(self.value) if writer.letter and self.is_assignable else writer.spent(self.words)

    def parts(self, start):
        return self.raw.parts(start)

class Printed(Leaf):
    is_assignable = False

    def __init__(self, value, printer, heading, hint):
        self.value, self.heading, self.hint = value, heading, hint
        self.rest, self.known = iter(printer.children()), []
        size = SIZE.match(heading)
        self.size = int(size.group(size.lastindex)) if size else None
        if re.match(r'(empty )?std::(__cxx11::|forward_)?list$', heading):
            # Their printers give no size, and only some keep one.
            size = attempt(lambda: int(value['_M_impl']['_M_node']['_M_size']))
            self.size = size if isinstance(size, int) else None if self.item(100) else len(self.known)
        if (self.size or 0) < 0:
            raise gdb.MemoryError(CORRUPT)

    def item(self, index):
        """A printer can only go forwards. Where it fails, the failure is its last item."""
        while len(self.known) <= index and self.rest:
            try:
                name, value = next(self.rest)
                self.known.append((name, value if isinstance(value, (gdb.Value, str)) else gdb.Value(value)))
            except StopIteration:
                self.rest = None
            except Exception as error:
                self.rest = None
                self.known += [('[%d]' % len(self.known), error)] * (2 if self.hint == 'map' else 1)
        return self.known[index] if index < len(self.known) else None

    @property
    def is_expandable(self):
        return self.item(0) is not None

    def parts(self, start):
        for at in itertools.count(start):
            item = self.item(2 * at + 1 if self.hint == 'map' else at)
            if not item:
                return
            name, value = item
            if self.hint == 'map':
                yield '[%s]' % Writer(KEY).inner(self.item(2 * at)[1]), value, ('entry',)
            elif self.size is not None or re.match(r'\[?%d\]?$' % at, name):
                yield '[%d]' % at, value, ('index', at)
            else:
                yield name, value, ('printed', name)

    def line(self, writer):
        heading = self.heading if self.size is None else 'size=%d' % self.size
        if not self.is_expandable:
            return writer.spent(heading or '{}')
        if isinstance(self.item(0)[1], Exception):
            raise gdb.MemoryError(CORRUPT)
        def items():
            for at, (name, value, step) in enumerate(self.parts(0)):
                if self.hint == 'map':
                    name = '[%s]' % writer.inner(self.item(2 * at)[1])
                is_bare = self.hint == 'array' or (step[0] == 'index' and 'bitset' not in heading)
                yield ('' if is_bare else name + ' = ') + writer.inner(value)
        joint = ' ' if self.size is not None else ' = ' if heading else ''
        return writer.spent(heading) + joint + writer.enclosed('{}', items(), writer.limits.elements)

class Owner(Pointer):
    """A smart pointer opens as a plain one does."""
    is_assignable = False

    def __init__(self, printed, pointer):
        self.value, self.line, self.pointer = printed.value, printed.line, pointer

    @property
    def is_expandable(self):
        return self.pointer.is_expandable

    def target(self):
        return self.pointer.target()

def in_a_row(printed):
    """A vector's far elements are reached with no walk past the others."""
    if not (printed.size and re.match(r'std::vector of|Vec\(', printed.heading)):
        return printed
    # The type of a Rust enum's value is that of just one variant, so an element cannot tell.
    element = bare(printed.value).template_argument(0) if printed.heading[0] == 'V' else None
    if element is not None and not element.sizeof:
        return Words('size=%d' % printed.size)
    first = printed.item(0)[1]
    if not isinstance(first, gdb.Value) or first.address is None:
        raise gdb.MemoryError(CORRUPT)
    element = first.type if element is None else element
    return Sequence(printed.value, first.address.cast(element.pointer()), printed.size)

def string_shape(value, text):
    if isinstance(text, gdb.Value):
        return shape_of(text)
    if isinstance(text, str):
        return Words(quoted(text, False))
    kind = text.type.strip_typedefs()
    character = kind.target() if kind.code in (gdb.TYPE_CODE_PTR, gdb.TYPE_CODE_ARRAY) else kind
    return String(value, Text(text.address, character, text.length if text.length >= 0 else None))

def printed_shape(value):
    """None where there is no printer, or it fails on sound memory. The fields then say more."""
    name = bare(value).name or ''
    try:
        return ask_printer(value, name)
    except gdb.MemoryError:
        raise
    except Exception:
        if not name.startswith('std::__cxx11::basic_string<char,') or value.address is None:
            return None
    # clang leaves std::string undefined, trusting to the library's own debug information.
    words = value.address.cast(gdb.lookup_type('unsigned long').pointer())
    return String(value, Text(int(words[0]), gdb.lookup_type('char'), int(words[1])))

def ask_printer(value, name):
    if 'iterator<' in name:
        for pattern, member, links in ITERATORS:
            if pattern.match(name) and bare(value[member]).code == gdb.TYPE_CODE_PTR:
                return Iterator(value, member, links)
    printer = gdb.default_visualizer(value)
    if printer is None:
        return None
    hint = printer.display_hint() if hasattr(printer, 'display_hint') else None
    text = printer.to_string() if hasattr(printer, 'to_string') else None
    is_lazy = type(text).__name__ == 'LazyString'
    if hasattr(printer, 'children'):
        heading = Writer(ROW).line(string_shape(value, text)) if is_lazy else '' if text is None else str(text)
        printed = Printed(value, printer, heading, hint)
        name, held = printed.item(0) if '_ptr<' in heading and printed.is_expandable else (None, None)
        if name == 'get()' and bare(held).code == gdb.TYPE_CODE_PTR:
            return Owner(printed, Pointer(held))
        return in_a_row(printed)
    if is_lazy or (hint == 'string' and text is not None):
        return string_shape(value, text)
    if isinstance(text, gdb.Value) and text.type != value.type:
        return shape_of(text)
    return Described(value, text.format_string(raw=True) if isinstance(text, gdb.Value) else str(text))
`;
