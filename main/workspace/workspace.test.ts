import {
  copyFileSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fixture, scratchFolder } from '../../e2e/support/compile';
import { applyMappings, deriveMapping } from './path-mappings';
import { openPreferences } from './preferences';
import { decodeText, readTextFile } from './text-files';
import { openWorkspace, workspacePath } from './workspace';

const fail = (message: string) => expect.fail(message);
const saved = (kind: string) =>
  readdirSync(fixture('saved')).filter((name) => name.startsWith(kind));

describe('files saved by each release', () => {
  it.each(saved('workspace'))('%s opens whole', (name) => {
    const userData = scratchFolder();
    const { version, ...content } = JSON.parse(readFileSync(fixture(`saved/${name}`), 'utf8')) as {
      version: number;
      subject: string;
    };
    mkdirSync(join(userData, 'workspaces'));
    copyFileSync(fixture(`saved/${name}`), workspacePath(userData, content.subject));
    expect(openWorkspace(userData, content.subject, fail).data).toMatchObject(content);
  });

  it.each(saved('preferences'))('%s opens whole', (name) => {
    const userData = scratchFolder();
    const { version, ...content } = JSON.parse(readFileSync(fixture(`saved/${name}`), 'utf8')) as {
      version: number;
    };
    copyFileSync(fixture(`saved/${name}`), join(userData, 'preferences.json'));
    expect(openPreferences(userData, fail).data).toMatchObject(content);
  });
});

describe('a workspace', () => {
  it('merges what two windows add, remove and change', async () => {
    const userData = scratchFolder();
    const open = () => openWorkspace(userData, '/bin/a', fail);
    const first = open();
    first.update({ watches: ['kept', 'removed'] });
    await first.flush();

    const [one, two] = [open(), open()];
    one.update({ watches: ['kept', 'one'], launch: { ...one.data.launch, cwd: '/one' } });
    two.update({
      watches: ['kept', 'removed', 'two'],
      launch: { ...two.data.launch, args: ['two'] },
    });
    await Promise.all([one.flush(), two.flush()]);
    one.update({ watches: [...one.data.watches, 'later'] });
    await one.flush();

    expect(open().data.watches.sort()).toEqual(['kept', 'later', 'one', 'two']);
    expect(open().data.launch).toMatchObject({ cwd: '/one', args: ['two'] });
    expect(statSync(one.path!).mode & 0o777).toBe(0o600);
    expect(readdirSync(dirname(one.path!))).toHaveLength(1);
  });

  it('is left alone when a newer Faultline saves it meanwhile', async () => {
    const warnings: string[] = [];
    const workspace = openWorkspace(scratchFolder(), '/bin/a', (message) => warnings.push(message));
    mkdirSync(dirname(workspace.path!));
    writeFileSync(workspace.path!, '{"version": 99}');
    workspace.update({ watches: ['x'] });
    await workspace.flush();
    expect(readFileSync(workspace.path!, 'utf8')).toBe('{"version": 99}');
    expect(warnings).toEqual([expect.stringContaining('newer Faultline')]);
  });

  it('says so, once, when it cannot be written', async () => {
    const userData = scratchFolder();
    writeFileSync(join(userData, 'workspaces'), '');
    const warnings: string[] = [];
    const workspace = openWorkspace(userData, '/bin/a', (message) => warnings.push(message));
    for (const watch of ['x', 'y']) {
      workspace.update({ watches: [watch] });
      await workspace.flush();
    }
    expect(warnings).toEqual([expect.stringContaining('could not be written')]);
  });
});

describe('text files', () => {
  const text = 'é “x”\nsecond\n';
  it.each([
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16 LE', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(text, 'utf16le')],
    ['Windows-1252 with CRLF', Buffer.from('\xe9 \x93x\x94\r\nsecond\r\n', 'latin1')],
    ['CR alone', Buffer.from(text.replaceAll('\n', '\r'))],
  ])('are decoded from %s', (_, bytes) => expect(decodeText(bytes).text).toBe(text));

  it('must be regular files within the limit', () => {
    expect(() => readTextFile('/dev/zero', 1)).toThrow('not a regular file');
    expect(() => readTextFile(process.execPath, 1)).toThrow('over the limit of 1 MB');
  });
});

it('one located file maps its whole tree, and no other', () => {
  const mapping = deriveMapping('/build/x/src/a.c', '/home/me/y/src/a.c');
  expect(applyMappings('/build/x/lib/b.c', [mapping])).toBe('/home/me/y/lib/b.c');
  expect(applyMappings('/build/xx/b.c', [mapping])).toBe('/build/xx/b.c');
  expect(deriveMapping('/src/a.c', '/home/me/src/a.c')).toEqual({
    from: '/src',
    to: '/home/me/src',
  });
});
