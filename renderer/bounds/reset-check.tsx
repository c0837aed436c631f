import type { ReactNode } from 'react';
import { Check } from '../ui/fields';

/** Bounds that are left over would be taken for those of the arguments, or of the result. */
export function ResetCheck(props: { value: boolean; onChange: (on: boolean) => void }): ReactNode {
  return <Check label="Reset the MPX bound registers to INIT" {...props} />;
}
