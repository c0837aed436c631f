// The fixed codes of the Itanium C++ ABI, 5.1.

const table = <Value>(entries: Record<string, Value>) => new Map(Object.entries(entries));

export const builtinTypes = table({
  v: 'void',
  w: 'wchar_t',
  b: 'bool',
  c: 'char',
  a: 'signed char',
  h: 'unsigned char',
  s: 'short',
  t: 'unsigned short',
  i: 'int',
  j: 'unsigned int',
  l: 'long',
  m: 'unsigned long',
  x: 'long long',
  y: 'unsigned long long',
  n: '__int128',
  o: 'unsigned __int128',
  f: 'float',
  d: 'double',
  e: 'long double',
  g: '__float128',
  z: '...',
  Dd: 'decimal64',
  De: 'decimal128',
  Df: 'decimal32',
  Dh: 'half',
  Di: 'char32_t',
  Ds: 'char16_t',
  Du: 'char8_t',
  Dn: 'decltype(nullptr)',
});

export const integerSuffixes = table({ i: '', j: 'u', l: 'l', m: 'ul', x: 'll', y: 'ull' });

export const qualifierWords = table({ r: 'restrict', V: 'volatile', K: 'const' });

const ofChar = '<char, std::char_traits<char> >';

/** The letters that follow `S` for well-known names in `std`. */
export const standardNames = table<{ name: string; arguments?: string; alias?: string }>({
  a: { name: 'allocator' },
  b: { name: 'basic_string' },
  s: {
    name: 'basic_string',
    arguments: '<char, std::char_traits<char>, std::allocator<char> >',
    alias: 'string',
  },
  i: { name: 'basic_istream', arguments: ofChar, alias: 'istream' },
  o: { name: 'basic_ostream', arguments: ofChar, alias: 'ostream' },
  d: { name: 'basic_iostream', arguments: ofChar, alias: 'iostream' },
});

export const prefixOperators = table({
  ps: '+',
  ng: '-',
  ad: '&',
  de: '*',
  co: '~',
  nt: '!',
  pp: '++',
  mm: '--',
  aw: 'co_await ',
  dl: 'delete ',
  da: 'delete[] ',
  sz: 'sizeof ',
  az: 'alignof ',
  tw: 'throw ',
});

export const binaryOperators = table({
  pl: '+',
  mi: '-',
  ml: '*',
  dv: '/',
  rm: '%',
  an: '&',
  or: '|',
  eo: '^',
  aS: '=',
  pL: '+=',
  mI: '-=',
  mL: '*=',
  dV: '/=',
  rM: '%=',
  aN: '&=',
  oR: '|=',
  eO: '^=',
  ls: '<<',
  rs: '>>',
  lS: '<<=',
  rS: '>>=',
  eq: '==',
  ne: '!=',
  lt: '<',
  gt: '>',
  le: '<=',
  ge: '>=',
  ss: '<=>',
  aa: '&&',
  oo: '||',
  cm: ',',
  pm: '->*',
  ds: '.*',
});

/** Those whose operands follow a grammar of their own. */
export const otherOperators = table({
  nw: 'new',
  na: 'new[]',
  cl: '()',
  ix: '[]',
  pt: '->',
  dt: '.',
  qu: '?',
});

export const namedCasts = table({
  sc: 'static_cast',
  dc: 'dynamic_cast',
  cc: 'const_cast',
  rc: 'reinterpret_cast',
});

export const specialNames = table<{ label: string; of: 'type' | 'name' | 'encoding' | 'argument' }>(
  {
    TV: { label: 'vtable for ', of: 'type' },
    TT: { label: 'VTT for ', of: 'type' },
    TI: { label: 'typeinfo for ', of: 'type' },
    TS: { label: 'typeinfo name for ', of: 'type' },
    TF: { label: 'typeinfo fn for ', of: 'type' },
    TH: { label: 'TLS init function for ', of: 'name' },
    TW: { label: 'TLS wrapper function for ', of: 'name' },
    TA: { label: 'template parameter object for ', of: 'argument' },
    GV: { label: 'guard variable for ', of: 'name' },
    GA: { label: 'hidden alias for ', of: 'encoding' },
    GTt: { label: 'transaction clone for ', of: 'encoding' },
    GTn: { label: 'non-transaction clone for ', of: 'encoding' },
  },
);
