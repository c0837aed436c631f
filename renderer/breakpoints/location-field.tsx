import { type KeyboardEvent, type ReactNode, useCallback } from 'react';
import { placeText } from '../../app/breakpoint-rules';
import { shortAddress } from '../../app/describe-stop';
import type { CodeLocation, Place } from '../../app/model/breakpoints';
import { countOf } from '../../app/wording';
import { request } from '../store/requests';
import { useQuery } from '../store/use-query';
import { TextField } from '../ui/fields';
import { Empty } from '../ui/messages';
import { useOptions } from '../ui/options';
import { LocationView } from './breakpoint-cells';

const MAX_LISTED = 200;
const NO_SUGGESTIONS: string[] = [];

interface Props {
  text: string;
  onChange: (text: string) => void;
  /** What the text means; undefined when it is a regular expression. Memoised. */
  place: Place | undefined;
  autoFocus: boolean;
  /** Options that change what the text means. */
  children: ReactNode;
}

async function preview(
  text: string,
  place: Place | undefined,
): Promise<CodeLocation[] | undefined> {
  if (!text.trim()) return undefined;
  if (place) return request('locate', place);
  const matches = await request('matchFunctions', text);
  return matches.map((match) => ({ function: placeText(match).replace('-qualified ', '') }));
}

function Preview({ text, place }: Pick<Props, 'text' | 'place'>): ReactNode {
  const { value: found, error } = useQuery(useCallback(() => preview(text, place), [text, place]));
  const nowhere = place
    ? 'No loaded code has this location. The breakpoint will be pending until a library has it.'
    : 'No function matches.';
  return (
    <div className="field" role="group" aria-label="Preview">
      <span className="caption">
        Resolves to {found?.length ? countOf(found.length, place ? 'location' : 'function') : ''}
      </span>
      <div className="well">
        <ul>
          {found?.slice(0, MAX_LISTED).map((at, index) => (
            <li key={index}>
              <LocationView at={at} />{' '}
              <span className="code muted">{at.address && shortAddress(at.address)}</span>
            </li>
          ))}
          {found && found.length > MAX_LISTED && (
            <li className="muted">and {found.length - MAX_LISTED} more</li>
          )}
        </ul>
        {!found?.length && (
          <Empty>
            {error ??
              (found
                ? nowhere
                : 'The code that it stops in is listed here, before anything is set.')}
          </Empty>
        )}
      </div>
    </div>
  );
}

/** A location spec, with gdb's completions and a preview of what it resolves to. */
export function LocationField({ text, onChange, place, autoFocus, children }: Props): ReactNode {
  const completes = !!place && text.trim() !== '' && !/(^|:)\d+$/.test(text);
  const { value: suggestions = NO_SUGGESTIONS } = useQuery(
    useCallback(
      () => (completes ? request('completeLocation', text) : Promise.resolve(NO_SUGGESTIONS)),
      [text, completes],
    ),
  );
  const options = useOptions(suggestions, -1);

  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>) => {
    const [first] = suggestions;
    const byTab =
      event.key === 'Tab' && !event.shiftKey && suggestions.length === 1 ? first : undefined;
    const accepted =
      event.key === 'Enter' || event.key === 'Tab' ? (options.active ?? byTab) : undefined;
    if (accepted === undefined || accepted === text) return options.inputProps.onKeyDown?.(event);
    event.preventDefault();
    onChange(accepted);
  };

  return (
    <>
      <TextField
        {...options.inputProps}
        label="Location"
        placeholder={
          place
            ? 'function, file:line, function:label, *address, or -source FILE -line N'
            : 'A regular expression for function names'
        }
        autoFocus={autoFocus}
        value={text}
        onChange={onChange}
        onKeyDown={onKeyDown}
      />
      <div className="columns">{children}</div>
      <div className="columns location-help">
        <div className="field">
          <span className="caption">Suggestions</span>
          <div className="well">
            {options.list(
              'Suggestions',
              (suggestion) => (
                <span className="clip code" title={suggestion}>
                  {suggestion}
                </span>
              ),
              onChange,
            )}
            {suggestions.length === 0 && <Empty>gdb completes names as you type.</Empty>}
          </div>
        </div>
        <Preview text={text} place={place} />
      </div>
    </>
  );
}
