const LONGEST_ARGUMENTS = 24;

/** Folds a C++ name's long template arguments, which would push the name itself out of sight. */
export function shortName(name: string): string {
  let short = '';
  let start = 0;
  let depth = 0;
  for (const { 0: token, index } of name.matchAll(/operator\s*[<>=-]+|->|[<>]/g)) {
    if (token === '<' && depth++ === 0) {
      short += name.slice(start, index);
      start = index;
    } else if (token === '>' && depth > 0 && --depth === 0 && index - start > LONGEST_ARGUMENTS) {
      short += '<…>';
      start = index + 1;
    }
  }
  return (short + name.slice(start)).replaceAll('std::__cxx11::', 'std::');
}
