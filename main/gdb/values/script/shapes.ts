/**
 * Python: what a value is made of. A shape writes its value on one line, in gdb's notation, and
 * lists its parts. Each part is a name, a value, and the step that an expression would take to it.
 */
export const SHAPES = String.raw`
REFERENCES = (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF)
RECORDS = (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION)
WHOLE_NUMBERS = (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_CHAR, gdb.TYPE_CODE_BOOL, gdb.TYPE_CODE_ENUM,
    gdb.TYPE_CODE_FLAGS, gdb.TYPE_CODE_RANGE)
NUMBERS = WHOLE_NUMBERS + (gdb.TYPE_CODE_FLT, gdb.TYPE_CODE_DECFLOAT, gdb.TYPE_CODE_COMPLEX)
ASSIGNABLE = NUMBERS + (gdb.TYPE_CODE_PTR, gdb.TYPE_CODE_MEMBERPTR)
READ_AT_ONCE = 1 << 14

class Working:
    """The language of the frame at hand."""
    language = 'c'

def bare(value):
    return value.type.strip_typedefs()

def most_derived(value):
    try:
        if bare(value).code == gdb.TYPE_CODE_STRUCT and Working.language != 'rust':
            kind = value.dynamic_type.strip_typedefs()
            if kind.name != bare(value).name:
                return value.cast(kind)
    except RuntimeError:
        pass
    return value

def attempt(read):
    try:
        return read()
    except Exception as error:
        return error

class Leaf:
    length = text = None
    is_expandable = False

    def __init__(self, value):
        self.value = value

    @property
    def is_assignable(self):
        return bare(self.value).code in ASSIGNABLE and bare(self.value).sizeof > 0

    def line(self, writer):
        return writer.scalar(self.value)

    def parts(self, start):
        return iter(())

class Words(Leaf):
    """What a printer made up, or why there is no value."""
    is_assignable = False

    def line(self, writer):
        return self.value

class String(Leaf):
    is_assignable = False

    def __init__(self, value, text):
        self.value, self.text = value, text

    @property
    def is_expandable(self):
        if self.text.is_padded:
            return True
        is_cut = attempt(lambda: self.text.extent(ROW.characters) > ROW.characters) is True
        if is_cut:
            self.text.find_end(FARTHEST_END)
        return is_cut

    @property
    def length(self):
        return self.text.length

    def line(self, writer):
        return writer.string(self.text)

    def parts(self, start):
        return (('[%d]' % at, each, ('index', at)) for at, each in self.text.characters(start))

class StringPointer(String):
    is_assignable = True

    def line(self, writer):
        address = self.value.cast(gdb.lookup_type('void').pointer()).format_string(raw=True)
        return '%s %s' % (address, writer.guarded(lambda: writer.string(self.text)))

class Pointer(Leaf):
    """It opens straight onto the members of what it points to."""
    pointee = None

    @property
    def is_expandable(self):
        target = bare(self.value).target().strip_typedefs()
        if target.code in (gdb.TYPE_CODE_VOID, gdb.TYPE_CODE_FUNC) or self.value.is_optimized_out:
            return False
        return int(self.value) != 0 or 'synthetic' in self.value.format_string(raw=True)

    def target(self):
        return most_derived(self.value.dereference())

    def parts(self, start):
        target = attempt(self.target)
        self.pointee = self.pointee or shape_of(target)
        opens = isinstance(self.pointee, (Record, Printed, Sequence)) and not isinstance(self.pointee, Array)
        if opens and self.pointee.is_expandable:
            return self.pointee.parts(start)
        return iter([('*', target, ('target',))][start:])

class Record(Leaf):
    def __init__(self, value):
        self.value = value
        self.fields = [each for each in bare(value).fields() if not (each.name or '').startswith('_vptr')]
        self.is_expandable = bool(self.fields)

    def member(self, field):
        owner = '' if hasattr(field, 'bitpos') else bare(self.value).name or ''
        # There, gdb takes a static member for the first of any class's that has its name.
        if '(anonymous namespace)' in owner:
            address = attempt(lambda: gdb.parse_and_eval("&'%s::%s'" % (owner, field.name)))
            if isinstance(address, gdb.Value):
                return address.cast(field.type.pointer()).dereference()
        return attempt(lambda: self.value[field if field.is_base_class or not field.name else field.name])

    def line(self, writer):
        def item(field):
            label = '<%s>' % field.name if field.is_base_class else field.name
            return (label + ' = ' if label else '') + writer.inner(self.member(field))
        shown = (item(each) for each in self.fields if hasattr(each, 'bitpos'))
        return writer.enclosed('()' if Working.language == 'fortran' else '{}', shown)

    def parts(self, start):
        for field in self.fields[start:]:
            if field.is_base_class:
                yield field.name, self.member(field), ('base', field.name)
            elif field.name:
                yield field.name, self.member(field), ('member', field.name)
            else:
                is_union = field.type.strip_typedefs().code == gdb.TYPE_CODE_UNION
                name = '<anonymous union>' if is_union else '<anonymous struct>'
                yield name, self.member(field), ('anonymous',)

class RustRecord(Record):
    def __init__(self, value, is_variant=False):
        Record.__init__(self, value)
        self.gap = '' if is_variant else ' '

    def line(self, writer):
        name = bare(self.value).name or ''
        if not self.fields:
            return name
        heading = '' if name.startswith('(') else name + self.gap
        if self.fields[0].name == '__0':
            return heading + writer.enclosed('()', (writer.inner(self.member(each)) for each in self.fields))
        items = ('%s: %s' % (each.name, writer.inner(self.member(each))) for each in self.fields)
        return heading + writer.enclosed('{}', items)

    def parts(self, start):
        for name, value, _ in Record.parts(self, start):
            name = re.sub(r'^__(?=\d+$)', '', name)
            yield name, value, ('member', name)

class Sequence(Leaf):
    is_assignable = False

    def __init__(self, value, elements, count, first=0):
        self.value, self.elements, self.count, self.first = value, elements, count, first
        self.is_expandable = count > 0

    def items(self, writer, brackets):
        items = (writer.inner(value) for _, value, _ in self.parts(0))
        return writer.enclosed(brackets, items, writer.limits.elements)

    def line(self, writer):
        return 'size=%d' % self.count + (' ' + self.items(writer, '{}') if self.count else '')

    def parts(self, start):
        for at in range(self.first + start, self.first + self.count):
            yield '[%d]' % at, attempt(lambda: self.element(at)), ('index', at)

    def element(self, at):
        return self.elements[at]

class Array(Sequence):
    def __init__(self, value):
        kind = bare(value)
        low, high = kind.range()
        is_flexible = kind.sizeof == 0 and kind.target().sizeof > 0
        Sequence.__init__(self, value, value, 0 if is_flexible else max(0, high - low + 1), low)
        self.length = self.count
        is_c = Working.language not in ('rust', 'fortran')
        if is_c and self.count and prefix_of(kind.target()) is not None and value.address is not None:
            self.text = Text(int(value.address), kind.target(), self.count, True)

    def line(self, writer):
        kind = bare(self.value)
        if self.text and not writer.letter:
            text = attempt(lambda: writer.string(self.text))
            if isinstance(text, str):
                return text
        element, most = kind.target(), writer.limits.elements
        is_plain = element.strip_typedefs().code in NUMBERS and not writer.letter
        if not self.count or (is_plain and kind.sizeof <= READ_AT_ONCE):
            return writer.spent(self.value.format_string(max_elements=most))
        if is_plain and writer.limits is ROW and Working.language != 'fortran' and self.value.address is not None:
            # gdb reads all of a value before it prints any, so a huge array is printed by its start.
            start = self.value.address.cast(element.array(most).pointer()).dereference()
            return writer.spent(re.sub(r'(\.\.\.)?(.)$', r'...\2', start.format_string(max_elements=most)))
        return self.items(writer, {'rust': '[]', 'fortran': '()'}.get(Working.language, '{}'))

class FortranArray(Array):
    """With a negative stride, gdb has the address of the last element, and subscripts it as the first's."""
    def element(self, at):
        if self.value.address is None:
            return self.value[at]
        # A value that has been read cannot be subscripted outside what was read.
        unread = self.value.address.dereference()
        first = unread[self.first].address
        stride = int(unread[self.first + 1].address) - int(first) if self.count > 1 else 0
        steps = at - self.first - (self.count - 1 if stride < 0 else 0)
        return gdb.Value(int(first) + stride * steps).cast(first.type).dereference()

def rank_of(value):
    rank, kind = 0, bare(value)
    while kind.code == gdb.TYPE_CODE_ARRAY:
        rank, kind = rank + 1, kind.target().strip_typedefs()
    return rank

def rust_shape(value, kind):
    fields = kind.fields()
    if [each.name for each in fields] == ['data_ptr', 'length']:
        start, length = value['data_ptr'], int(value['length'])
        if re.search(r'^(&|&mut |\*\w+ |alloc::boxed::Box<)str\b', kind.name):
            return String(value, Text(int(start), bare(start).target(), length))
        if re.search(r'^(&|&mut |\*\w+ |alloc::boxed::Box<)\[', kind.name):
            return Sequence(value, start, length)
    # An enum has its tag, and the variant that it holds.
    variants = [each for each in fields if each.type.name == '%s::%s' % (kind.name, each.name)]
    if len(variants) == 1:
        return RustRecord(value[variants[0]], True)
    return Leaf(value) if variants else RustRecord(value)

def raw_shape(value):
    kind = bare(value)
    if kind.code == gdb.TYPE_CODE_PTR:
        is_text = Working.language != 'rust' and prefix_of(kind.target()) is not None
        if is_text and not value.is_optimized_out and int(value):
            return StringPointer(value, Text(int(value), kind.target()))
        return Pointer(value)
    if kind.code == gdb.TYPE_CODE_STRING and value.address is not None:
        return String(value, Text(int(value.address), kind.target(), kind.sizeof))
    if kind.code == gdb.TYPE_CODE_ARRAY:
        if Working.language != 'fortran':
            return Array(value)
        # An array that is not allocated has garbage for its bounds.
        return Leaf(value) if re.search(r'\(:[,:]*\)', str(kind)) else FortranArray(value)
    if kind.code not in RECORDS:
        return Leaf(value)
    if Working.language == 'rust':
        return rust_shape(value, kind)
    return Record(value) if kind.fields() or kind.sizeof else Leaf(value)

def failure(error):
    message = str(error).split('\n')[0] or type(error).__name__
    return '<optimized out>' if 'optimized out' in message else '<error: %s>' % message

def is_fetched(value):
    """To read a base, gdb reads the whole object, which may be more than it allows itself."""
    try:
        value.fetch_lazy()
    except gdb.error as error:
        if 'max-value-size' not in str(error):
            raise
    return not value.is_lazy

def shape_of(value):
    """Takes what attempt gives, too. It never raises."""
    try:
        if isinstance(value, Exception):
            raise value
        if isinstance(value, str):
            return Words(value)
        kind = bare(value)
        if kind.code in REFERENCES:
            return shape_of(most_derived(value.referenced_value()))
        if kind.code not in RECORDS and kind.code != gdb.TYPE_CODE_ARRAY:
            return printed_shape(value) or raw_shape(value)
        if kind.code == gdb.TYPE_CODE_ARRAY and Working.language == 'fortran':
            return raw_shape(value)
        if kind.sizeof <= READ_AT_ONCE and is_fetched(value):
            if value.is_optimized_out and value.format_string(raw=True, max_depth=1) == '<optimized out>':
                return Words('<optimized out>')
        elif value.address is not None:
            gdb.selected_inferior().read_memory(value.address, 1)
        return printed_shape(value) or raw_shape(value)
    except Exception as error:
        return Words(failure(error))
`;
