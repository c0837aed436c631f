/** Python: one line for a value, within limits, so that no garbage or huge value keeps gdb busy. */
export const WRITER = String.raw`
import collections
Limits = collections.namedtuple('Limits', 'elements depth characters room')
ROW = Limits(12, 3, 200, 300)
KEY = Limits(12, 2, 200, 100)
COPY = Limits(10000, 20, 1 << 22, 1 << 22)
LETTERS = {'natural': None, 'hex': 'x', 'decimal': 'd', 'binary': 't'}

class Writer:
    def __init__(self, limits, form='natural'):
        self.limits, self.letter, self.room, self.depth = limits, LETTERS[form], limits.room, 0

    def spent(self, text):
        self.room -= len(text)
        return text

    def guarded(self, write):
        try:
            return write()
        except Exception as error:
            return self.spent(failure(error))

    def line(self, shape):
        return self.guarded(lambda: shape.line(self))

    def inner(self, value):
        # Objects that refer to each other would fill the line.
        if isinstance(value, gdb.Value) and bare(value).code in REFERENCES and self.depth > 1:
            return self.guarded(lambda: self.spent(value.format_string(raw=True, deref_refs=False)))
        return self.line(shape_of(value))

    def scalar(self, value):
        if not self.letter or bare(value).code not in WHOLE_NUMBERS:
            return self.spent(value.format_string(raw=True, max_elements=self.limits.characters))
        text = value.format_string(raw=True, format=self.letter)
        return self.spent('0b' + text if self.letter == 't' and text.isdigit() else text)

    def string(self, text):
        return self.spent(text.shown(self.limits.characters, self.limits is not COPY))

    def enclosed(self, brackets, items, most=None):
        """Each item is written only when it is taken."""
        if self.depth >= self.limits.depth or self.room <= 0:
            return brackets[0] + '...' + brackets[1]
        taken, rest = [], ''
        self.depth += 1
        try:
            for item in items:
                if len(taken) == most or (taken and is_full):
                    rest = '...'
                    break
                taken.append(item)
                self.room -= 6
                is_full = self.room <= 0
        finally:
            self.depth -= 1
        return brackets[0] + ', '.join(taken) + rest + brackets[1]
`;
