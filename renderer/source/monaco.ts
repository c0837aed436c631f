import 'monaco-editor/features/bracketMatching/register';
import 'monaco-editor/features/clipboard/register';
import 'monaco-editor/features/find/register';
import 'monaco-editor/features/gotoLine/register';
import 'monaco-editor/features/readOnlyMessage/register';
import 'monaco-editor/features/wordOperations/register';
import 'monaco-editor/languages/definitions/cpp/register';
import 'monaco-editor/languages/definitions/rust/register';
import { editor } from 'monaco-editor/editor/editor.api';
import EditorWorker from 'monaco-editor/editor/editor.worker?worker';
import type { Point } from '../ui/context-menu';
import { codeFontLoaded, themeValue, useAppearance } from '../ui/theme';

export type Editor = editor.IStandaloneCodeEditor;
export type Decoration = editor.IModelDeltaDecoration;

self.MonacoEnvironment = { getWorker: () => new EditorWorker() };

function applyTheme(): void {
  const tokens = {
    '': 'text',
    comment: 'faint',
    keyword: 'keyword',
    'keyword.directive': 'type',
    'keyword.type': 'type',
    string: 'string',
    // Monaco ends an octal escape after its first digit, which a colour of its own would show.
    'string.escape': 'string',
    number: 'number',
    'number.float': 'number',
    'number.hex': 'number',
    delimiter: 'muted',
    annotation: 'type',
  };
  const colors = {
    'editor.background': 'panel',
    'editor.foreground': 'text',
    'editorLineNumber.foreground': 'faint',
    'editorLineNumber.activeForeground': 'text',
    'editor.lineHighlightBackground': 'hover',
    'editor.findMatchBackground': 'changed',
    'editor.findMatchBorder': 'current',
    'editor.findMatchHighlightBackground': 'changed',
    'editor.rangeHighlightBackground': 'hover',
    'editorCursor.foreground': 'accent',
    'editorWidget.background': 'raised',
    'editorWidget.border': 'border',
    'editorIndentGuide.background1': 'border',
    'input.background': 'field',
    focusBorder: 'accent',
    'editorIndentGuide.activeBackground1': 'border',
    'scrollbarSlider.background': 'slider',
  };
  editor.defineTheme('faultline', {
    base: useAppearance.getState().dark ? 'vs-dark' : 'vs',
    inherit: true,
    rules: Object.entries(tokens).map(([token, name]) => ({
      token,
      foreground: themeValue(name).slice(1),
    })),
    colors: Object.fromEntries(
      Object.entries(colors).map(([key, name]) => [key, themeValue(name)]),
    ),
  });
  editor.setTheme('faultline');
}
applyTheme();
useAppearance.subscribe(applyTheme);
void codeFontLoaded.then(() => editor.remeasureFonts());

export function createEditor(host: HTMLElement): Editor {
  return editor.create(host, {
    model: null,
    ariaLabel: 'Source code',
    readOnly: true,
    readOnlyMessage: { value: 'Edit the file in your editor. Breakpoints follow the code.' },
    automaticLayout: true,
    fontFamily: themeValue('code-font'),
    fontSize: 12.5,
    lineHeight: 20,
    padding: { top: 6 },
    glyphMargin: true,
    lineNumbersMinChars: 3,
    lineDecorationsWidth: 20,
    folding: false,
    minimap: { enabled: false },
    contextmenu: false,
    scrollBeyondLastLine: false,
    renderLineHighlightOnlyWhenFocus: true,
    overviewRulerBorder: false,
    hideCursorInOverviewRuler: true,
    cursorBlinking: 'solid',
    unusualLineTerminators: 'off',
    scrollbar: { useShadows: false, verticalScrollbarSize: 10, horizontalScrollbarSize: 10 },
  });
}

export function createModel(text: string): editor.ITextModel {
  const model = editor.createModel(text);
  model.updateOptions({
    bracketColorizationOptions: { enabled: false, independentColorPoolPerBracketType: false },
  });
  return model;
}

/** The point in the window just under a character. */
export function belowText(shown: Editor, position: { lineNumber: number; column: number }): Point {
  const box = shown.getContainerDomNode().getBoundingClientRect();
  const { left = 0, top = 0, height = 0 } = shown.getScrolledVisiblePosition(position) ?? {};
  return { x: box.left + left, y: box.top + top + height };
}

export function wholeLine(line: number, options: editor.IModelDecorationOptions): Decoration {
  return {
    range: { startLineNumber: line, startColumn: 1, endLineNumber: line, endColumn: 1 },
    options,
  };
}

export const { MouseTargetType, OverviewRulerLane, InjectedTextCursorStops, ScrollType } = editor;
