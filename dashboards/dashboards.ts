/** Answers a dashboard's requests. A reader names a panel, a range and values of filters, and never sends SQL. */
import type { Readable } from 'node:stream';
import { runQuery } from '../answers/query.js';
import { dayOf } from '../metrics/buckets.js';
import { combinedFreshness, freshnessOf } from '../metrics/freshness.js';
import { groupingValues, timeCovered } from '../metrics/lookups.js';
import { groupingNamed, metricNamed } from '../metrics/plan.js';
import type { MetricScope } from '../metrics/query.js';
import { metricScope } from '../metrics/scope.js';
import type { DataPanel, Page } from '../schemas/dashboard.js';
import { CupelError } from '../schemas/errors.js';
import type { Formula } from '../schemas/resolved-metrics.js';
import type { Pipeline } from '../schemas/resolved.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import type { PageState, PanelAnswer, Period } from './answer.js';
import { metricsOf } from './metric-panel.js';
import type { Reader, View } from './panel-query.js';
import { beforeToday, parsePeriod, parseSpan, periodOf } from './range.js';
import { panelQuery, readPanel } from './read-panel.js';
import { SharedAnswers } from './shared-answers.js';
import { tablesNamed } from './table-panel.js';

/** As it came in the address. `from` and `to` go together, and before `span`. */
export interface Choice {
  span?: string;
  from?: string;
  to?: string;
  bucket?: string;
  /** Grouping → values. */
  filters?: [string, string[]][];
}

export interface PageRequest {
  pipeline: Pipeline;
  page: Page;
  choice: Choice;
}

/** ClickHouse's defaults, so that a panel's SQL gives the same rows when it is pasted into a client. */
const SETTINGS = { join_use_nulls: 0, enable_extended_results_for_datetime_functions: 0 };
const MOST_FILTER_VALUES = 5000;

function timesRead(pipeline: Pipeline, panels: DataPanel[]): Omit<Formula, 'sql'>[] {
  return panels.flatMap((panel) =>
    panel.from
      ? tablesNamed(pipeline, panel.from).map((table) => ({ table, time: table.time }))
      : metricsOf(pipeline, panel).map((name) => metricNamed(pipeline, name).formulas[0]),
  );
}

export class Dashboards {
  private readonly shared = new SharedAnswers();

  constructor(private readonly warehouse: Warehouse) {}

  async state(request: PageRequest): Promise<PageState> {
    const [range, covered] = await Promise.all([this.range(request), this.covered(request)]);
    if (!covered) return { range, latest: null };
    const [lastDay, nextDay] = [covered.to - 1, covered.to].map((time) => dayOf(time, request.pipeline.timeZone));
    return { range, latest: lastDay && lastDay !== nextDay ? lastDay : covered.to - 1 };
  }

  filterValues({ pipeline, page }: PageRequest, name: string): Promise<string[]> {
    const grouping = groupingNamed(pipeline, filterOf(page, name));
    return this.shared.get(grouping, 'values', () =>
      groupingValues(this.warehouse, pipeline, grouping, MOST_FILTER_VALUES),
    );
  }

  /** `warehouse` runs the queries that are this request's alone. */
  async panel(request: PageRequest, panel: DataPanel, warehouse = this.warehouse): Promise<PanelAnswer> {
    const { pipeline } = request;
    const [scope, view, fresh] = await Promise.all([
      this.scope(pipeline),
      this.view(request, panel),
      this.shared.get(pipeline, 'freshness', () =>
        freshnessOf(this.warehouse, [...pipeline.sources, ...pipeline.models]),
      ),
    ]);
    const reader: Reader = { scope, rows: ({ sql, params }) => warehouse.rows(sql, params, SETTINGS) };
    const read = await readPanel(reader, panel, view);
    const { columns, rows, plainSql, range, bucket, notes, trace, tables } = read;
    return { columns, rows, sql: plainSql, range, bucket, notes, trace, freshness: combinedFreshness(fresh, tables) };
  }

  async csv(request: PageRequest, panel: DataPanel): Promise<Readable> {
    const [scope, view] = await Promise.all([this.scope(request.pipeline), this.view(request, panel)]);
    return runQuery(this.warehouse, panelQuery({ scope }, panel, { ...view, whole: true }).plainSql, 'csv');
  }

  private async view(request: PageRequest, panel: DataPanel): Promise<View> {
    const { pipeline, page, choice } = request;
    const filters = (choice.filters ?? []).map(([name, values]) => ({ grouping: filterOf(page, name), values }));
    const { span } = panel;
    const now = Date.now();
    let range = await this.range(request);
    if (span === 'all') range = periodOf(span, await this.covered(request), pipeline.timeZone, now);
    else if (span) range = periodOf(span, range, pipeline.timeZone, now);
    if (!panel.withToday) range = beforeToday(range, pipeline.timeZone, now);
    return { range, filters, bucket: choice.bucket };
  }

  private async range(request: PageRequest): Promise<Period> {
    const { pipeline, page, choice } = request;
    if (choice.from || choice.to) return parsePeriod(choice.from ?? '', choice.to ?? '', pipeline.timeZone);
    const span = choice.span ? parseSpan(choice.span) : page.span;
    return periodOf(span, await this.covered(request), pipeline.timeZone, Date.now());
  }

  private covered({ pipeline, page }: PageRequest): Promise<Period | undefined> {
    return this.shared.get(page, 'covered', async () => {
      const scope = await this.scope(pipeline);
      const panels = page.panels.filter((panel) => panel.type !== 'alarms');
      // A month's row would put the end weeks past the data. A table that is not built fails its own panels only.
      const times = timesRead(pipeline, panels).filter(({ table }) => scope.columns.has(table.id));
      const finer = times.filter(({ table, time }) => time && !(table.kind === 'model' && table.slice === 'month'));
      return timeCovered(this.warehouse, scope, finer.length > 0 ? finer : times);
    });
  }

  private scope(pipeline: Pipeline): Promise<MetricScope> {
    return this.shared.get(pipeline, 'scope', () => metricScope(this.warehouse, pipeline));
  }
}

function filterOf(page: Page, name: string): string {
  if (page.filters.includes(name)) return name;
  throw new CupelError('usage', `This page has no filter ${name}. Choose from: ${page.filters.join(', ') || 'none'}.`);
}
