import type { ComponentProps, ReactNode } from 'react';
import { type MenuGroups, below, showMenu } from './context-menu';
import { IconButton } from './icon-button';

type Props = Omit<ComponentProps<typeof IconButton>, 'onPress'> & { entries: () => MenuGroups };

export function MenuButton({ entries, ...button }: Props): ReactNode {
  return <IconButton {...button} onPress={(pressed) => showMenu(below(pressed), entries())} />;
}
