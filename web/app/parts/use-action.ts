import { useState } from 'preact/hooks';
import { messageOf } from '../../../schemas/errors.js';

export interface Action {
  /** Does nothing while an earlier call is under way. */
  run: (work: () => Promise<void>) => void;
  busy: boolean;
  error?: string;
}

/** The state of a request that changes something. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  const run = (work: () => Promise<void>): void => {
    if (state.busy) return;
    setState({ busy: true });
    work().then(
      () => setState({ busy: false }),
      (error: unknown) => setState({ busy: false, error: messageOf(error) }),
    );
  };
  return { ...state, run };
}
