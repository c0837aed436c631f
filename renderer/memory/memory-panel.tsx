import './memory.css';
import { type ReactNode, useMemo, useState } from 'react';
import { create } from 'zustand';
import type { FrameRef } from '../../app/model/execution';
import { hexAddress } from '../../app/model/machine';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { useSelectedFrame } from '../store/use-selected-frame';
import { IconButton } from '../ui/icon-button';
import { Empty } from '../ui/messages';
import { Tree } from '../ui/tree';
import { type MemoryRow, characterOf, hexOf, memoryRows } from './memory-rows';

interface Place {
  expression: string;
  /** In bytes, from where the expression points. */
  offset: number;
}

const PAGE_BYTES = 1024;
const LAST_PAGE = (1n << 64n) - BigInt(PAGE_BYTES);

/** Outside the panel, which is unmounted whenever it is hidden. */
const usePlace = create<Place>(() => ({ expression: '$sp', offset: 0 }));

async function loadPage(generation: number, frame: FrameRef, { expression, offset }: Place) {
  const origin = BigInt(await request('locateMemory', { generation, frame, expression }));
  const wanted = origin + BigInt(offset);
  const start = wanted < 0n ? 0n : wanted > LAST_PAGE ? LAST_PAGE : wanted;
  const address = hexAddress(start);
  const runs = await request('readMemory', { generation, address, length: PAGE_BYTES });
  return { start, rows: memoryRows(start, PAGE_BYTES, runs), isHole: runs.length === 0 };
}

function Cells({ address, bytes }: MemoryRow): ReactNode {
  return (
    <>
      <span role="gridcell" className="muted">
        {address}
      </span>{' '}
      <span role="gridcell" className="memory-bytes">
        {bytes.map((byte, at) => (
          <span key={at} className={byte === undefined ? 'hole' : byte === 0 ? 'zero' : undefined}>
            {hexOf(byte)}{' '}
          </span>
        ))}
      </span>
      <span role="gridcell" className="memory-text">
        {bytes.map(characterOf).join('')}
      </span>
    </>
  );
}

export function MemoryPanel(): ReactNode {
  const frame = useSelectedFrame();
  const generation = useSession((state) => state.generation);
  const place = usePlace();
  const [typed, setTyped] = useState(place.expression);
  const { value, error } = useQuery(
    useMemo(
      () => (frame && place.expression ? () => loadPage(generation, frame, place) : undefined),
      [frame, generation, place],
    ),
  );
  const page = frame && place.expression ? value : undefined;
  const turn = (pages: number) => usePlace.setState({ offset: place.offset + pages * PAGE_BYTES });
  const whyNot = (limit: bigint) =>
    !page ? 'No memory is shown' : page.start === limit ? 'Memory ends here' : undefined;
  const whenEmpty = !frame
    ? 'Memory appears here when the program stops.'
    : place.expression
      ? error
      : 'Give an address, a pointer or a variable to see its bytes.';

  return (
    <>
      <form
        className="panel-bar"
        onSubmit={(event) => {
          event.preventDefault();
          usePlace.setState({ expression: typed.trim(), offset: 0 });
        }}
      >
        <input
          className="input code"
          aria-label="Memory address"
          placeholder="An address or an expression"
          value={typed}
          onChange={(event) => setTyped(event.target.value)}
        />
        <IconButton
          icon="arrow-up"
          label="Previous 1 kB"
          disabledBecause={whyNot(0n)}
          onPress={() => turn(-1)}
        />
        <IconButton
          icon="arrow-down"
          label="Next 1 kB"
          disabledBecause={whyNot(LAST_PAGE)}
          onPress={() => turn(1)}
        />
        {page?.isHole && <span className="clip muted">None of this memory can be read.</span>}
      </form>
      <div className="memory-body">
        {page && (
          <Tree
            key={page.start}
            role="treegrid"
            label="Memory"
            className="memory code"
            rows={page.rows}
            render={Cells}
          />
        )}
        {whenEmpty && <Empty icon="file-binary">{whenEmpty}</Empty>}
      </div>
    </>
  );
}
