import fuzzysort from 'fuzzysort';
import { type ReactNode, useCallback } from 'react';
import { baseName, folderOf, isSystemSource } from '../../app/paths';
import { request } from '../store/requests';
import { useQuery } from '../store/use-query';
import { Picker } from '../ui/picker';
import { openSource } from './tabs';

const MAX_SHOWN = 100;
const listFiles = () => request('sourceFiles', undefined);

function search(files: string[], query: string): string[] {
  const text = query.replace(/:\d*$/, '').trim();
  const key = text.includes('/') ? String : baseName;
  const among = (system: boolean) => {
    const group = files.filter((file) => isSystemSource(file) === system);
    return text
      ? fuzzysort.go(text, group, { key, limit: MAX_SHOWN }).map(({ obj }) => obj)
      : group;
  };
  return [...among(false), ...among(true)].slice(0, MAX_SHOWN);
}

export function QuickOpen(): ReactNode {
  const { value: files, error } = useQuery(listFiles);
  const nothing = files?.length
    ? 'No source file matches.'
    : 'The program names no source files. Build it with -g.';
  return (
    <Picker
      label="Go to source file"
      placeholder="A file's name, with :line if you like"
      search={useCallback((query: string) => search(files ?? [], query), [files])}
      render={(file) => (
        <>
          <span>{baseName(file)}</span> <small className="clip muted">{folderOf(file)}</small>
        </>
      )}
      onPick={(file, query) =>
        openSource(file, Number(/:(\d+)$/.exec(query)?.[1]) || undefined, true)
      }
      whenEmpty={error ?? (files ? nothing : 'Listing the source files…')}
    />
  );
}
