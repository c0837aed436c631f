import { Fragment, type ReactNode, type SyntheticEvent, useState } from 'react';
import { Dialog, Heading, Modal, ModalOverlay } from 'react-aria-components';
import { create } from 'zustand';
import { StaleError, messageOf } from '../../app/errors';
import { act } from '../store/requests';
import { Spinner } from './icon';
import { Problem } from './messages';

const useDialog = create<{ content?: ReactNode; serial: number }>(() => ({ serial: 0 }));

/** Where the focus was. A dialog that the palette opens would hand it back to the palette. */
let opener: HTMLElement | undefined;

export function showDialog(content: ReactNode): void {
  const focused = document.activeElement as HTMLElement;
  if (focused !== document.body && !focused.closest('.floating')) opener = focused;
  useDialog.setState(({ serial }) => ({ content, serial: serial + 1 }));
}

export function closeDialog(): void {
  useDialog.setState({ content: undefined });
  requestAnimationFrame(() => {
    if (!isDialogOpen() && document.activeElement === document.body) opener?.focus();
  });
}

export function isDialogOpen(): boolean {
  return useDialog.getState().content !== undefined;
}

export function DialogHost(): ReactNode {
  const { content, serial } = useDialog();
  return <Fragment key={serial}>{content}</Fragment>;
}

export function ModalFrame({
  label,
  wide,
  dismissable,
  onClose = closeDialog,
  children,
}: {
  label: string;
  wide?: boolean;
  dismissable?: boolean;
  onClose?: () => void;
  children: ReactNode;
}): ReactNode {
  return (
    <ModalOverlay className="scrim" isOpen isDismissable={dismissable} onOpenChange={onClose}>
      <Modal className={`floating dialog ${wide ? 'wide' : ''}`}>
        <Dialog aria-label={label}>{children}</Dialog>
      </Modal>
    </ModalOverlay>
  );
}

interface FormProps {
  title: string;
  action: string;
  wide?: boolean;
  /** The dialog closes when this succeeds, and shows why when it fails. */
  onSubmit: () => Promise<unknown> | void;
  focusAction?: boolean;
  /** Goes at the other end of the footer. */
  aside?: ReactNode;
  /** For a dialog that another one shows over itself. */
  onClose?: () => void;
  children: ReactNode;
}

export function FormDialog({
  title,
  action,
  wide,
  onSubmit,
  focusAction,
  aside,
  onClose = closeDialog,
  children,
}: FormProps): ReactNode {
  const [problem, setProblem] = useState<string>();
  const [working, setWorking] = useState(false);

  const submit = async (event: SyntheticEvent) => {
    event.preventDefault();
    if (working) return;
    const { serial } = useDialog.getState();
    setWorking(true);
    setProblem(undefined);
    try {
      await onSubmit();
      if (useDialog.getState().serial === serial) onClose();
    } catch (error) {
      if (!(error instanceof StaleError)) setProblem(messageOf(error));
    }
    setWorking(false);
  };
  const cancel = () => {
    if (working) act('cancel', undefined);
    onClose();
  };

  return (
    <ModalFrame label={title} wide={wide} onClose={onClose}>
      <form onSubmit={(event) => void submit(event)}>
        <Heading slot="title">{title}</Heading>
        {children}
        {problem && <Problem>{problem}</Problem>}
        <footer>
          {aside && <span className="spacer">{aside}</span>}
          <button type="button" className="button" onClick={cancel}>
            Cancel
          </button>
          <button type="submit" className="button primary" autoFocus={focusAction}>
            {working && <Spinner />}
            {action}
          </button>
        </footer>
      </form>
    </ModalFrame>
  );
}
