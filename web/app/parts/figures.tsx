import type { ComponentChildren, VNode } from 'preact';
import { Shape, type Tone } from './badge.js';
import './figures.css';

export interface Figure {
  label: string;
  value: ComponentChildren;
  /** Marks a value that is not as it should be. */
  tone?: Tone | false;
}

/** A row of labelled values. */
export function Figures({ figures }: { figures: Figure[] }): VNode {
  return (
    <dl class="figure-row">
      {figures.map(({ label, value, tone }) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>
            {tone && <Shape tone={tone} />}
            {value}
          </dd>
        </div>
      ))}
    </dl>
  );
}
