/**
 * Python: an expression for a row. The ways that a person would write it are tried in turn, and the
 * first that gives the same object is taken. Where there is none, its address serves.
 */
export const EXPRESSIONS = String.raw`
def operand(text):
    flat = re.sub(r"'[^']*'", 'q', text)
    while re.search(r'\([^()]*\)|\[[^][]*\]', flat):
        flat = re.sub(r'\([^()]*\)|\[[^][]*\]', '#', flat)
    return text if re.match(r'(#|(::)?[\w$]+)(#|(\.|->|::|%)[\w$]+)*$', flat) else '(%s)' % text

def type_names(kind):
    """Some names are more than gdb's parser takes, unless they are quoted."""
    plain = kind.strip_typedefs().unqualified()
    return [str(kind.unqualified()), str(plain), "'%s'" % plain]

def pointers_to(node):
    """The ways to point at what a node opens on."""
    shape = getattr(node.shape, 'raw', node.shape)
    if isinstance(shape, Iterator):
        if node.expression() and not shape.links:
            yield '%s.%s' % (operand(node.expression()), shape.member)
    elif isinstance(shape, Pointer):
        own = node.expression()
        yield own
        target = attempt(shape.target)
        if own and isinstance(target, gdb.Value) and Working.language == 'c++':
            raw = operand(own) + ('.get()' if isinstance(shape, Owner) else '')
            yield from ('(%s *) %s' % (name, raw) for name in type_names(target.type))
    elif node.step[0] == 'target':
        yield node.parent.expression()
    elif re.match(r'\*\(.*\) 0x[0-9a-f]+$', node.expression() or ''):
        yield node.expression()[1:]

def owners_of(node):
    """The ways to write what a node opens on: as an object, and as what goes before a member's name."""
    language = Working.language
    dot = '%' if language == 'fortran' else '.'
    for pointer in filter(None, pointers_to(node)):
        if language in ('rust', 'fortran'):
            yield '*' + operand(pointer), operand(pointer) + dot
            yield '*' + operand(pointer), '(*%s)%s' % (operand(pointer), dot)
        else:
            yield '*' + (pointer if pointer[0] == '(' else operand(pointer)), operand(pointer) + '->'
    own = node.expression()
    if own:
        yield own, operand(own) + dot
        if language == 'c++' and bare(node.seen).code == gdb.TYPE_CODE_STRUCT:
            for name in type_names(node.seen.type):
                cast = '(%s &) %s' % (name, operand(own))
                yield cast, '(%s).' % cast

def member_spellings(node, name):
    holder, bases = node.parent, []
    while holder.step[0] in ('base', 'anonymous'):
        bases += holder.step[1:]
        holder = holder.parent
    for _, before in owners_of(holder):
        yield before + name
        for base in bases:
            yield '%s%s::%s' % (before, base, name)
    # A base that occurs twice is reached through the class that brings it.
    base = node.parent
    while base is not holder:
        if base.step[0] == 'base' and base.expression():
            yield '%s.%s' % (operand(base.expression()), name)
        base = base.parent

def fortran_element(node):
    indices, rank = [], rank_of(node.seen)
    while node.step[0] == 'index':
        indices.append(str(node.step[1]))
        node = node.parent
    if node.expression():
        yield '%s(%s)' % (operand(node.expression()), ','.join([':'] * rank + indices))

def spellings(node):
    how, what = (node.step + (None,))[:2]
    if how in ('member', 'printed'):
        yield from member_spellings(node, what)
    elif how == 'index' and Working.language == 'fortran':
        yield from fortran_element(node)
    elif how == 'index':
        yield from ('%s[%d]' % (operand(whole), what) for whole, _ in owners_of(node.parent))
    elif how == 'target':
        yield from (whole for whole, _ in owners_of(node.parent))
    elif how == 'base':
        for whole, _ in owners_of(node.parent):
            # gdb's cast to a reference is right only for a first base, and its other cast makes a copy.
            for name, sign in itertools.product(type_names(node.seen.type), (' &', '')):
                yield '(%s%s) %s' % (name, sign, whole if whole[0] == '*' else operand(whole))
    address = node.seen.address
    if address is None:
        return
    if Working.language == 'rust':
        yield '*(%#x as *mut %s)' % (int(address), node.seen.type)
        yield "*(%#x as *mut '%s')" % (int(address), node.seen.type)
    else:
        if (bare(node.seen).name or '').startswith('std::__cxx11::basic_string<char,'):
            yield '*(std::string *) %#x' % int(address)
        yield '*(%s) %#x' % (node.seen.type.unqualified().pointer(), int(address))
        yield '*(%s) %#x' % (bare(node.seen).unqualified().pointer(), int(address))
        yield "*('%s' *) %#x" % (bare(node.seen).unqualified(), int(address))

def is_same(node, text):
    one, other = node.seen, evaluated(text).seen
    if str(bare(one).unqualified()) != str(bare(other).unqualified()):
        return False
    if one.address is not None and other.address is not None:
        # Bit-fields share their address.
        is_settled = bare(one).code not in WHOLE_NUMBERS or int(one.address) != int(other.address)
        if is_settled:
            return int(one.address) == int(other.address)
    return Writer(ROW).line(node.shape) == Writer(ROW).line(shape_of(other))

def find_expression(node):
    if not isinstance(node.seen, gdb.Value):
        return None
    # Trying one that assigns or calls would do that again.
    return next((text for text in spellings(node)
        if not node.is_pure or attempt(lambda: is_same(node, text)) is True), None)
`;
