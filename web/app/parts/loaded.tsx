import type { ComponentChildren, VNode } from 'preact';
import { Age } from './age.js';
import { Shape } from './badge.js';
import './loaded.css';
import type { Data } from './use-data.js';

export function Loading(): VNode {
  return (
    <p class="state loading" role="status">
      Loading…
    </p>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <div class="state">{children}</div>;
}

export function Failure({ children, retry }: { children: ComponentChildren; retry?: () => void }): VNode {
  return (
    <div class="failure" role="alert">
      <Shape tone="critical" />
      <p>{children}</p>
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** Shows data once it is there. Data that could not be refreshed stays, under the reason and its age. */
export function Loaded<T>({ from, children }: { from: Data<T>; children: (data: T) => ComponentChildren }): VNode {
  const { data, error, at, reload } = from;
  return (
    <>
      {error !== undefined && (
        <Failure retry={reload}>
          {error}
          {data !== undefined && (
            <span aria-live="off">
              {' '}
              What is shown was read <Age time={at} />.
            </span>
          )}
        </Failure>
      )}
      {data === undefined ? error === undefined && <Loading /> : children(data)}
    </>
  );
}
