import { type ReactNode, useState } from 'react';

interface Props {
  label: string;
  placeholder: string;
  className?: string;
  value: string;
  onSubmit: (text: string) => void;
}

/** What is typed counts on Enter or on leaving, as half an expression would only give errors. */
export function ExpressionInput({
  label,
  placeholder,
  className = '',
  value,
  onSubmit,
}: Props): ReactNode {
  const [draft, setDraft] = useState<{ text: string; over: string }>();
  const text = draft?.over === value ? draft.text : value;
  const submit = () => {
    setDraft(undefined);
    onSubmit(text.trim());
  };
  return (
    <input
      className={`input code ${className}`}
      aria-label={label}
      placeholder={placeholder}
      spellCheck={false}
      value={text}
      onChange={(event) => setDraft({ text: event.target.value, over: value })}
      onBlur={() => text.trim() !== value && submit()}
      onKeyDown={({ key }) => {
        if (key === 'Enter') submit();
        else if (key === 'Escape') setDraft(undefined);
      }}
    />
  );
}
