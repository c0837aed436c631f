import { type ComponentType, useEffect, useState } from 'react';
import { reportFailure } from '../store/requests';

/** Loads a component's code when it is first shown. `React.lazy` would hold it back for 300 ms. */
export function onDemand<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
  Placeholder?: ComponentType<Props>,
): ComponentType<Props> {
  let loaded: { Component: ComponentType<Props> } | undefined;
  return function OnDemand(props: Props) {
    const [shown, setShown] = useState(loaded);
    useEffect(() => {
      if (!shown) reportFailure(load().then((Component) => setShown((loaded = { Component }))));
    }, [shown]);
    const Component = shown?.Component ?? Placeholder;
    return Component && <Component {...props} />;
  };
}
