import type { Backlog } from '../../../ingest/stream-backlog.js';
import { type Data, useData } from './use-data.js';

/** A stream worker stores a message within a second or two. */
const USUAL_SECONDS = 10;

/** The messages that wait in JetStream: those of one pipeline, or all. */
export function useLag(pipeline?: string): Data<Backlog> & { isBehind: boolean } {
  const lag = useData<Backlog>(`/api/operations/${pipeline ? `${pipeline}/` : ''}lag`, { every: 3000 });
  return { ...lag, isBehind: (lag.data?.seconds ?? 0) > USUAL_SECONDS };
}
