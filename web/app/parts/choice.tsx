import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { navigate, setQuery, useQuery, type Query } from './address.js';
import { usePipelines } from './pipelines.js';

interface Props {
  label: string;
  value: string;
  options: (string | [value: string, title: string])[];
  onChange: (value: string) => void;
}

/** A labelled list to choose from. A value that the address gave is listed even if it is no option. */
export function Choice({ label, value, options, onChange }: Props): VNode {
  const pairs = options.map((option) => (typeof option === 'string' ? [option, option] : option));
  if (!pairs.some(([each]) => each === value)) pairs.push([value, value]);
  return (
    <label class="choice">
      <span aria-hidden="true">{label}</span>
      <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {pairs.map(([each, title]) => (
          <option key={each} value={each}>
            {title}
          </option>
        ))}
      </select>
    </label>
  );
}

/** Leads to the same page of another pipeline. */
export function PipelineChoice({ value, link }: { value: string; link: (pipeline: string) => string }): VNode {
  const names = usePipelines().map(({ name }) => name);
  return <Choice label="Pipeline" value={value} options={names} onChange={(name) => navigate(link(name))} />;
}

/** Sets `q` in the address, along with `also`. */
export function Search({ label, also }: { label: string; also?: Query }): VNode {
  const asked = useQuery().get('q') ?? '';
  const [text, setText] = useState(asked);
  useEffect(() => setText(asked), [asked]);
  const submit = (event: Event): void => {
    event.preventDefault();
    setQuery({ ...also, q: text.trim() });
  };
  return (
    <form class="search" role="search" onSubmit={submit}>
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <button>Search</button>
    </form>
  );
}

/** A filter that is in force, with the link that lifts it. */
export function Chip({ without, children }: { without: string; children: string }): VNode {
  return (
    <a class="button chip" href={without} aria-label={`Remove the filter ${children}`} title={children}>
      <span>{children}</span>✕
    </a>
  );
}
