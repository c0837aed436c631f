import { AxeBuilder } from '@axe-core/playwright';
import type { Faultline } from './window';

/** What axe finds wrong in the window, or in the part of it that a selector picks. */
export async function violations({ page }: Faultline, selector = 'html') {
  // Monaco and xterm draw program text in colours that are not ours to choose.
  const results = await new AxeBuilder({ page })
    .setLegacyMode()
    .withTags(['wcag2a', 'wcag2aa'])
    .include(selector)
    .exclude('.monaco-editor')
    .exclude('.xterm')
    .analyze();
  return results.violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html }) => `${id}: ${html.slice(0, 160)}`),
  );
}
