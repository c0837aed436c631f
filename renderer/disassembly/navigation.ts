import { type StoreApi, create, createStore } from 'zustand';
import { shortAddress } from '../../app/describe-stop';
import { showPanel } from '../shell/layout';
import { useSession } from '../store/session';

/** Each visit is a new object, so that going to the same address again scrolls back to it. */
export interface Visit {
  /** Absent for the selected frame. */
  address?: string;
}

interface Trail {
  visit: Visit;
  back: string[];
  forward: string[];
}

const LONGEST_TRAIL = 100;

/** Where one disassembly view has been. It outlives the view, which is unmounted when hidden. */
export class Navigator {
  readonly store: StoreApi<Trail> = createStore<Trail>(() => ({
    visit: {},
    back: [],
    forward: [],
  }));

  constructor() {
    useSession.subscribe((now, before) => {
      const isNewProcess = now.inferiors[0]?.pid !== before.inferiors[0]?.pid;
      if (now.targetSerial !== before.targetSerial || isNewProcess)
        this.store.setState({ visit: {}, back: [], forward: [] });
      else if (
        now.selection?.frame &&
        (now.selection !== before.selection || now.stopCount !== before.stopCount)
      )
        this.store.setState({ visit: {} });
    });
  }

  go(address: string | undefined, from: string | undefined): void {
    const { back } = this.store.getState();
    this.store.setState({
      visit: { address: address && shortAddress(address) },
      back: from ? [...back, from].slice(-LONGEST_TRAIL) : back,
      forward: [],
    });
  }

  retrace(way: 'back' | 'forward', from: string | undefined): void {
    const trail = this.store.getState();
    const other = way === 'back' ? 'forward' : 'back';
    const address = trail[way].at(-1);
    if (!address) return;
    this.store.setState({
      visit: { address },
      [way]: trail[way].slice(0, -1),
      [other]: from ? [...trail[other], from] : trail[other],
    });
  }
}

export const panelNavigator = new Navigator();

export function showDisassemblyAt(address: string): void {
  panelNavigator.go(address, panelNavigator.store.getState().visit.address);
  showPanel('disassembly');
}

/** Set from when an instruction is picked until the source is. F9 and Run to Cursor go by it. */
export const useInstructionCursor = create<{ address?: string }>(() => ({}));
