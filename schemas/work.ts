/** What workflows, activities and commands tell each other: references to rows, never rows. Times are seconds. */

export const TASK_QUEUE = 'cupel';

export const WAKE_SIGNAL = 'wake';
export const PROGRESS_QUERY = 'progress';

export function refreshWorkflowId(pipeline: string): string {
  return `${pipeline}/refresh`;
}

export interface Wake {
  /** Someone is waiting, so costly models are built without their least interval. */
  urgent?: boolean;
  /** The hash of the definition that a command saw on disk. It is adopted if it is not in force yet. */
  definition?: string;
}

export interface PassStart {
  /** Microseconds, by ClickHouse's clock. */
  startedAt: number;
  definition: string;
  /** False where the definition could not be had at all. */
  usable: boolean;
  /** The sources that have pending batches. */
  pending: string[];
  /** What cannot be built at all. */
  errors: string[];
}

export interface PassEnd extends Omit<PassStart, 'pending'> {
  /** The sources whose merge failed. */
  unmerged: string[];
}

export interface Merged {
  accepted: number;
  duplicates: number;
  rejected: number;
  /** Batches were left for another merge. */
  more: boolean;
}

/** The slices of a model, or the hours of a source, that start in [start, end). */
export interface Chunk {
  pipeline: string;
  kind: 'source' | 'model';
  table: string;
  generation: string;
  start: number;
  end: number;
  /** For people: the table and its range. */
  label: string;
}

export interface LevelPlan {
  level: number;
  chunks: Chunk[];
  /** Stale slices were left for another pass. */
  more: boolean;
}

export interface BuildPlan {
  /** The first level from the one asked for that has work. */
  next?: LevelPlan;
  /** Seconds until a costly model that is stale may be built. */
  deferred?: number;
}

/** `outdated`: its inputs or its definition changed under it, and it was dropped. */
export type Publication = 'published' | 'outdated';

export interface BackfillRequest {
  pipeline: string;
  definition: string;
  start: number;
  end: number;
  chunkRows?: number;
  /** How many children a run starts before it continues as new. */
  childrenPerRun?: number;
}

export interface BackfillCursor {
  /** The index of a table, among the sources and then the models. */
  step: number;
  start: number;
}

export interface BackfillPage {
  chunks: Chunk[];
  next?: BackfillCursor;
}

export interface BackfillProgress {
  done: number;
  total: number;
  /** What is being worked on. */
  label: string;
  /** Silver rows that differed from bronze. */
  repaired: number;
  errors: string[];
}
