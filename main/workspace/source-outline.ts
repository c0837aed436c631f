export interface OutlineLine {
  number: number;
  /** Without spacing, comments or the braces around it, none of which change the statement. */
  code: string;
  comment: string;
}

/** A function, or all the lines that lie in none. */
export interface Scope {
  /** Qualified, as in `ns::Class::method`. */
  name: string;
  signature: string;
  lines: OutlineLine[];
}

const TOKEN =
  /\/\/.*|\/\*[^]*?(?:\*\/|$)|R"(\w*)\([^]*?\)\1"|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^'\n]+|\\')'|\n|[{};]|[^\n{};"'/R]+|[^]/g;

function functionName(header: string): string | undefined {
  let plain = header.replace(
    /__attribute__\s*\(\(.*?\)\)|\[\[.*?\]\]|\b(alignas|decltype|pub)\s*\(.*?\)/g,
    '',
  );
  while (/<[^<>]*>/.test(plain)) plain = plain.replace(/<[^<>]*>/g, '');
  const beforeParameters = plain
    .slice(0, Math.max(0, plain.indexOf('(')))
    .trimEnd()
    .slice(-200);
  return /operator\W*$|[\w:~]+$/.exec(beforeParameters)?.[0];
}

function containerName(header: string): string {
  return (
    /\b(?:namespace|class|struct|union|mod|trait|impl.*\bfor|impl(?:<.*?>)?)\s+([\w:]+)/.exec(
      header,
    )?.[1] ?? ''
  );
}

/** Finds a file's functions by its braces, which is enough for C, C++ and Rust, and needs no build. */
export function outline(text: string, lineComment?: string): Scope[] {
  const outside: Scope = { name: '', signature: '', lines: [] };
  const scopes = [outside];
  const containers: string[] = [];
  let line: OutlineLine = { number: 1, code: '', comment: '' };
  let current: Scope | undefined;
  let owner: Scope | undefined;
  let depth = 0;
  let initialisers = 0;
  let header = '';
  let headerLine = 1;

  const endLine = () => {
    line.code = line.code.replace(/^[{}]+(?=[^{};])|(?<=[^{}])\{+$/g, '');
    if (line.code || line.comment) (owner ?? outside).lines.push(line);
    owner = current;
    line = { number: line.number + 1, code: '', comment: '' };
  };
  const openFunction = (name: string) => {
    const qualify = (part: string) => [...containers.filter(Boolean), part].join('::');
    const signature = qualify(header.replace(/\s+/g, ''));
    const firstOwnLine = outside.lines.findLastIndex(({ number }) => number < headerLine) + 1;
    owner = current = { name: qualify(name), signature, lines: outside.lines.splice(firstOwnLine) };
    scopes.push(current);
    depth = 1;
  };
  const onStructure = (token: string) => {
    if (current) {
      if (token === '{') depth++;
      if (token === '}' && --depth === 0) current = undefined;
    } else if (
      initialisers > 0 ||
      (token === '{' && /\)[^()]*[^:]:[^:][^]*[\w>]$/.test(header.slice(-500)))
    ) {
      // The braces of `Class() : member{1}` do not begin the body.
      if (token !== ';') initialisers += token === '{' ? 1 : -1;
      header += token;
      return;
    } else if (token === '{') {
      const name = functionName(header);
      if (name) openFunction(name);
      else containers.push(containerName(header));
    } else if (token === '}') {
      containers.pop();
    }
    header = '';
  };

  const source = text.replace(/\r\n?/g, '\n');
  const uniform = lineComment ? source.replaceAll(lineComment, '//') : source;
  for (const [token] of uniform.matchAll(TOKEN)) {
    const isComment = /^\/[/*]/.test(token);
    const isLiteral = token.length > 1 && /^R?["']/.test(token);
    const isDirective = line.code.startsWith('#') || (!line.code && /^\s*#/.test(token));
    for (const [index, part] of token.split('\n').entries()) {
      if (index > 0) endLine();
      if (isComment) line.comment += part.replace(/^\/[/*]|\*\/$|\s+/g, '');
      else line.code += isLiteral ? part : part.replace(/\s+/g, '');
    }
    if (isComment || isDirective) continue;
    if (token === '{' || token === '}' || token === ';') {
      onStructure(token);
    } else if (!current) {
      if (!header.trim()) [header, headerLine] = ['', line.number];
      header += token === '\n' ? ' ' : token;
    }
  }
  endLine();
  return scopes;
}
