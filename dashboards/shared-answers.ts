const LEAST_MS = 500;
const MOST_MS = 60_000;
/** An answer is kept this many times as long as it took, which bounds the share of ClickHouse's time that it takes. */
const KEPT_FOR = 10;

/** Lets the panels of a page, and the readers of a page, share what each of them must look up first. */
export class SharedAnswers {
  private readonly kept = new WeakMap<object, Map<string, { answer: Promise<unknown>; until: number }>>();

  /** `owner` is a resolved pipeline or a part of one, so an edit of the definition drops its answers. */
  get<T>(owner: object, key: string, find: () => Promise<T>): Promise<T> {
    const answers = this.kept.get(owner) ?? new Map<string, { answer: Promise<unknown>; until: number }>();
    this.kept.set(owner, answers);
    const known = answers.get(key);
    if (known && known.until > Date.now()) return known.answer as Promise<T>;

    const startedAt = Date.now();
    const entry = { answer: find(), until: Infinity };
    answers.set(key, entry);
    entry.answer.then(
      () => (entry.until = Date.now() + Math.min(MOST_MS, Math.max(LEAST_MS, KEPT_FOR * (Date.now() - startedAt)))),
      () => answers.delete(key),
    );
    return entry.answer;
  }
}
