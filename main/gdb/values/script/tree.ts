/** Python: the rows of one generation, and the questions that are asked about them. */
export const TREE = String.raw`
import json
nodes = []

class Node:
    known_shape = None
    is_pure, is_derived = True, False

    def __init__(self, value, step, parent=None, written=False):
        self.value, self.step, self.parent, self.written = value, step, parent, written
        self.seen = value
        if parent:
            self.is_pure = parent.is_pure
        if isinstance(value, gdb.Value) and bare(value).code in REFERENCES:
            self.seen = attempt(lambda: most_derived(value.referenced_value()))

    @property
    def shape(self):
        self.known_shape = self.known_shape or shape_of(self.seen)
        return self.known_shape

    def expression(self):
        if self.written is False:
            self.written = find_expression(self)
        return self.written

    def type_name(self):
        """With the class that a pointer or a reference leads to, in place of the declared one."""
        if not isinstance(self.value, gdb.Value):
            return ''
        kind = bare(self.value)
        if kind.code in REFERENCES + (gdb.TYPE_CODE_PTR,) and Working.language != 'rust':
            target = kind.target().strip_typedefs()
            if target.code == gdb.TYPE_CODE_STRUCT:
                actual = attempt(lambda: bare(most_derived(self.value.referenced_value())).name)
                if isinstance(actual, str) and actual != target.name:
                    self.is_derived = True
                    return str(kind).replace(str(kind.target().unqualified()), actual, 1)
        return str(self.value.type)

    def described(self, type_name=None):
        """Whether it is editable is None where only gdb's evaluator can tell, as for a register."""
        shape = self.shape
        text = Writer(ROW).line(shape)
        is_expandable = attempt(lambda: shape.is_expandable) is True
        is_editable = shape.is_assignable and not text.startswith('<') and (
            shape.value.address is not None or (None if self.is_pure else False))
        return [self.type_name() if type_name is None else type_name, text, is_expandable, is_editable,
            shape.length if is_expandable else None, is_expandable and shape.text is not None, self.is_derived]

def keep(node):
    nodes.append(node)
    return len(nodes) - 1

def node_at(index):
    if not isinstance(nodes[index], Node):
        nodes[index] = local_node(*nodes[index])
    return nodes[index]

def evaluated(expression):
    value = gdb.parse_and_eval(expression)
    # A cast to a class asks for just that class.
    is_cast = expression[0] == '(' and operand(expression) != expression
    if is_cast and bare(value).code in REFERENCES:
        value = value.referenced_value()
    node = Node(value if is_cast else most_derived(value), ('root',))
    node.is_derived = node.value is not value
    return node

def evaluate(expression, written):
    node = evaluated(expression)
    node.written, node.is_pure = written, expression == written
    return [keep(node), written] + node.described()

def rows(index, start, count):
    parent = node_at(index)
    parts = list(itertools.islice(parent.shape.parts(start), count + 1))
    listed = []
    for name, value, step in parts[:count]:
        node = Node(value, step, parent)
        listed.append([keep(node), name] + node.described())
    return [listed, len(parts) > count]

QUESTIONS = {
    'locals': survey,
    'constants': constants,
    'evaluate': evaluate,
    'rows': rows,
    'line': lambda index, form: Writer(ROW, form).line(node_at(index).shape),
    'whole': lambda index, form: Writer(COPY, form).line(node_at(index).shape),
    'part': lambda index, start, count: node_at(index).shape.text.part(start, count),
    'expression': lambda index: node_at(index).expression(),
}

def answer(request):
    generation, question, arguments = json.loads(request)
    if generation != Working.generation:
        Working.generation, nodes[:] = generation, []
    Working.language = gdb.current_language() if hasattr(gdb, 'current_language') else re.search(
        r'"(?:auto; currently )?(.*?)"', gdb.execute('show language', to_string=True)).group(1)
    # Only gdb's own code knows how GNAT encodes its types.
    if Working.language == 'ada' and question in ('locals', 'evaluate'):
        return '{}'
    try:
        return json.dumps({'answer': QUESTIONS[question](*arguments)})
    except Exception as error:
        return json.dumps({'error': str(error)})

class Row(gdb.Function):
    """The value of a row of Faultline's, by its number."""
    def invoke(self, index):
        return node_at(int(index)).shape.value

Working.generation = None
Row('_faultline_row')
gdb._faultline_values = answer
if hasattr(gdb, 'MICommand'):
    class Values(gdb.MICommand):
        def invoke(self, arguments):
            return {'json': answer(arguments[0])}
    Values('-faultline-values')
    print('as MI')
`;
