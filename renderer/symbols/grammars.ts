import 'monaco-editor/languages/definitions/go/register';
import 'monaco-editor/languages/definitions/objective-c/register';
import 'monaco-editor/languages/definitions/pascal/register';
import { editor, languages } from 'monaco-editor/editor/editor.api';
import { useLayoutEffect } from 'react';
import { LANGUAGES, languageOfFile, useLanguage } from './language';

type Rules = languages.IMonarchLanguageRule[];

const NUMBER: Rules[number] = [/\b\d[\w.#]*/, 'number'];
const STRING: Rules[number] = [/"[^"]*"/, 'string'];
const WORD: Rules[number] = [/[a-z_]\w*/, { cases: { '@keywords': 'keyword', '@default': '' } }];

/** For the languages that Monaco lacks. */
function define(id: string, keywords: string, root: Rules, more: Record<string, Rules> = {}): void {
  languages.register({ id });
  languages.setMonarchTokensProvider(id, {
    ignoreCase: true,
    keywords: keywords.split(' '),
    tokenizer: { root, ...more },
  });
}

define(
  'ada',
  'abort abs abstract accept access aliased all and array at begin body case constant declare delay delta digits do else elsif end entry exception exit for function generic goto if in interface is limited loop mod new not null of or others out overriding package pragma private procedure protected raise range record rem renames requeue return reverse select separate some subtype synchronized tagged task terminate then type until use when while with xor',
  [[/--.*/, 'comment'], STRING, [/'.'/, 'string'], WORD, NUMBER],
);
define(
  'fortran',
  'allocatable allocate call case character class close complex contains continue cycle data deallocate dimension do double else elseif end enddo endif exit external function goto if implicit integer intent interface logical module none only open parameter pointer precision print private program public pure read real recursive result return save select stop subroutine target then type use where while write',
  [[/!.*/, 'comment'], STRING, [/'[^']*'/, 'string'], WORD, NUMBER],
);
define(
  'asm',
  '',
  [
    [/^\s*#\s*(include|define|undef|if\w*|el\w+|endif)\b/, 'keyword.directive'],
    [/^\s*[\w.$]+:/, 'annotation'],
    [/^\s*\.\w+/, 'keyword.directive'],
    [/^\s*[a-z][\w.]*/, 'keyword'],
    [/\/\*/, 'comment', '@comment'],
    [/(\/\/|[#;@]\s).*/, 'comment'],
    STRING,
    [/[a-z_]\w*/, ''],
    NUMBER,
  ],
  {
    comment: [
      [/.*?\*\//, 'comment', '@pop'],
      [/.+/, 'comment'],
    ],
  },
);

/** Colours a file in the language that the user set, or else in its own. */
export function useHighlighting(source: editor.ICodeEditor, path: string, text: string): void {
  const chosen = useLanguage(({ setting }) =>
    setting && setting in LANGUAGES ? setting : undefined,
  );
  useLayoutEffect(() => {
    // The standard library's headers have no extension, so C++ is the default.
    const language = chosen ?? languageOfFile(path) ?? 'c++';
    const model = source.getModel();
    if (model) editor.setModelLanguage(model, language === 'c++' ? 'cpp' : language);
  }, [source, path, text, chosen]);
}
