import type { ComponentChildren, VNode } from 'preact';
import './badge.css';

/** Each tone has a shape of its own, so that none is told by its colour alone. */
const SHAPES = {
  normal: 'M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zm3 3.9 1.1 1.1L7.1 11.5 4 8.4l1.1-1.1 2 2z',
  idle: 'M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM8 3a5 5 0 1 1 0 10A5 5 0 0 1 8 3zM5 7.25h6v1.5H5z',
  busy: 'M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM8 3v5h5a5 5 0 1 1-5-5z',
  notice: 'M.5 2h15L8 15.5z',
  warning: 'M8 .8 15.8 14.5H.2zM7.2 5.8v4.4h1.6V5.8zm0 5.4v1.6h1.6v-1.6z',
  high: 'M8 0l8 8-8 8-8-8zM7.2 4v5h1.6V4zm0 6.2v1.7h1.6v-1.7z',
  critical:
    'M1.5 1.5h13v13h-13zM5.4 4.3 4.3 5.4 6.9 8l-2.6 2.6 1.1 1.1L8 9.1l2.6 2.6 1.1-1.1L9.1 8l2.6-2.6-1.1-1.1L8 6.9z',
};

export type Tone = keyof typeof SHAPES;

export function Shape({ tone }: { tone: Tone }): VNode {
  return (
    <svg class={`shape ${tone}`} viewBox="0 0 16 16" width="14" height="14" aria-hidden="true">
      <path d={SHAPES[tone]} fill-rule="evenodd" />
    </svg>
  );
}

/** A state, as a shape, a word and a colour. */
export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return (
    <span class={`badge ${tone}`}>
      <Shape tone={tone} />
      {children}
    </span>
  );
}
