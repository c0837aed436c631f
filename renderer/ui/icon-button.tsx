import type { ReactNode } from 'react';
import { Button, Tooltip, TooltipTrigger } from 'react-aria-components';
import { Icon } from './icon';

interface Props {
  icon: string;
  label: string;
  shortcut?: string;
  /** Why it cannot be used now. It stays focusable, so that it can say so. */
  disabledBecause?: string;
  className?: string;
  onPress: (button: Element) => void;
}

export function IconButton({
  icon,
  label,
  shortcut,
  disabledBecause,
  className = '',
  onPress,
}: Props): ReactNode {
  return (
    <TooltipTrigger delay={400} closeDelay={0}>
      <Button
        className={`icon-button ${className}`}
        aria-label={label}
        aria-disabled={disabledBecause !== undefined}
        onPress={({ target }) => disabledBecause === undefined && onPress(target)}
      >
        <Icon name={icon} />
      </Button>
      <Tooltip className="floating tooltip" placement="bottom" offset={6}>
        {label}
        {shortcut && <kbd>{shortcut}</kbd>}
        {disabledBecause && <div className="muted">{disabledBecause}</div>}
      </Tooltip>
    </TooltipTrigger>
  );
}
