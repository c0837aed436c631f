/** Python: strings in the program's memory, read a part at a time. */
export const TEXT = String.raw`
import itertools, re
WIDE = {'wchar_t': 'L', 'char16_t': 'u', 'char32_t': 'U'}
ESCAPES = dict(zip('\a\b\t\n\v\f\r"\\', 'abtnvfr"\\'))
REPEATS = 10
# A pointer to garbage is searched at every stop, perhaps over a slow link.
FARTHEST_END = 8192

def prefix_of(kind):
    """As on a literal, or None for a type that is no character. In C, only a typedef marks a wide one."""
    while kind.name not in WIDE and kind.code == gdb.TYPE_CODE_TYPEDEF:
        kind = kind.target()
    if kind.name in WIDE:
        return WIDE[kind.name]
    is_narrow = kind.code in (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_CHAR) and 'char' in (kind.name or '')
    return '' if is_narrow and kind.sizeof == 1 else None

def escaped(character):
    point = ord(character)
    if character in ESCAPES:
        return '\\' + ESCAPES[character]
    if character.isprintable():
        return character
    point -= 0xdc00 if 0xdc80 <= point <= 0xdcff else 0
    return '\\%03o' % point if point <= 0o777 else '\\x%x' % point

def quoted(text, folds):
    if text.isprintable():
        return '"%s"' % text.replace('\\', '\\\\').replace('"', '\\"')
    segments = ['']
    for character, run in itertools.groupby(text):
        count = len(list(run))
        if folds and count > REPEATS and not character.isprintable():
            segments += [(escaped(character), count), '']
        else:
            segments[-1] += escaped(character) * count
    return ', '.join('"%s"' % each if isinstance(each, str) else "'%s' <repeats %d times>" % each
        for each in segments if each)

class Text:
    """With no length, it ends at a NUL. One that is padded is an array, whose last NULs say nothing."""
    def __init__(self, address, character, length=None, is_padded=False):
        self.address, self.character, self.width = address, character, character.sizeof
        self.length, self.is_padded = length, is_padded

    def read(self, start, count):
        if count <= 0:
            return b''
        at = self.address + start * self.width
        return gdb.selected_inferior().read_memory(at, count * self.width).tobytes()

    def find_end(self, farthest):
        done, nul = 0, bytes(self.width)
        while self.length is None and done <= farthest:
            # No read crosses a round address, where the readable memory may end.
            step = 64 if done < 256 else 1024
            count = max(1, (step - (self.address + done * self.width) % step) // self.width)
            try:
                data = self.read(done, count)
            except gdb.MemoryError:
                if not done:
                    raise
                data = nul
            units = [data[at:at + self.width] for at in range(0, len(data), self.width)]
            if nul in units:
                self.length = done + units.index(nul)
            done += count

    def extent(self, most):
        """How much of it is text, or more than most."""
        self.find_end(most)
        if not self.is_padded:
            return most + 1 if self.length is None else self.length
        count = min(self.length, max(most + 1, FARTHEST_END))
        return -(-len(self.read(0, count).rstrip(b'\0')) // self.width)

    def literal(self, start, count, folds):
        if self.width == 1:
            text = self.whole_characters(start, count).decode('utf-8', 'surrogateescape')
        else:
            order = 'be' if 'big' in gdb.execute('show endian', to_string=True) else 'le'
            text = self.read(start, count).decode('utf-%d-%s' % (8 * self.width, order), 'replace')
        return (prefix_of(self.character) or '') + quoted(text, folds)

    def whole_characters(self, start, count):
        """A character that a boundary would split goes with the part that it starts in."""
        spare = 3 if self.length is None else max(0, min(3, self.length - start - count))
        try:
            data = self.read(start, count + spare)
        except gdb.MemoryError:
            data = self.read(start, count)
        tail = re.match(b'[\x80-\xbf]*', data[count:]).end()
        return data[re.match(b'[\x80-\xbf]{0,3}', data).end() if start else 0:count + tail]

    def shown(self, most, folds):
        extent = self.extent(most)
        return self.literal(0, min(extent, most), folds) + ('...' if extent > most else '')

    def part(self, start, count):
        self.find_end(start + count)
        count = count if self.length is None else min(count, self.length - start)
        return self.literal(start, count, True)

    def characters(self, start):
        first = gdb.Value(self.address).cast(self.character.pointer())
        searched = 0
        for index in itertools.count(start):
            if index >= searched:
                searched = index + FARTHEST_END
                self.find_end(searched)
            if self.length is not None and index >= self.length:
                return
            yield index, first[index]
`;
