import { expect, onTestFinished, test, vi } from 'vitest';
import { stopInGdb } from '../../../e2e/support/values';
import { ValueScript } from './value-script';

test('MI alone serves a gdb that has no Python', async () => {
  vi.spyOn(ValueScript.prototype, 'ask').mockResolvedValue(undefined);
  const tree = await stopInGdb('library.cpp', '-O0');
  onTestFinished(() => tree.session.close());

  const written = async (path: string) => tree.expressionOf(await tree.find(path));
  expect(await written('collar/Tag/id')).toBe('collar.id');
  expect(await written('pet/Tag/id')).toBe('pet.Tag::id');
  expect(await written('kennel/visitor/Animal/legs')).toBe('kennel.visitor->legs');
  expect((await tree.find('hello', 2)).value).toBe('"hello"');
  expect((await tree.find('pet/Named')).value).toMatch(/^\{name = "hello"…?\}$/);
  expect(await tree.rows('animal')).toEqual(['Animal = {legs = 4}', 'bones = 1']);
  expect((await tree.watch('captured + 1')).editable).toBe(false);

  const { ref } = await tree.find('packets/[1]/level');
  await tree.ask.assign({ ...tree.at(1), ref, value: '3' });
  expect(await tree.watch('packets[1].level')).toMatchObject({ value: '3', editable: true });
});
