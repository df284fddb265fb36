import type { HonoRequest } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { ANSWER_LIMITS } from '../answers/query.js';
import { CupelError } from '../schemas/errors.js';
import type { Warehouse } from '../warehouse/warehouse.js';

/** Runs `work`, and kills its queries when the page stops waiting for them or the time is up. */
export async function whileWanted<T>(
  request: HonoRequest,
  warehouse: Warehouse,
  work: (warehouse: Warehouse) => Promise<T>,
): Promise<T> {
  const { maxSeconds } = ANSWER_LIMITS;
  const stop = new AbortController();
  const abort = (reason: Error): void => stop.abort(reason);
  const late = (): Error => new CupelError('unavailable', `ClickHouse took more than ${maxSeconds} s to answer.`);
  const timer = setTimeout(() => abort(late()), maxSeconds * 1000);
  request.raw.signal.addEventListener('abort', () => abort(new HTTPException(408, { message: 'The request ended.' })));
  try {
    return await warehouse.cancellable('web', stop.signal, work);
  } finally {
    clearTimeout(timer);
  }
}
