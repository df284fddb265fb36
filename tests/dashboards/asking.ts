import { dashboardRoutes } from '../../web/dashboard-routes.js';
import { compileMetricQuery } from '../../metrics/compile.js';
import type { MetricQuery } from '../../metrics/query.js';
import { metricScope } from '../../metrics/scope.js';
import type { TestPipeline } from '../support/engine.js';

/** A loaded pipeline's metrics, and its dashboard through the web server's routes. */
export async function askingOf({ warehouse, context: { pipeline } }: TestPipeline) {
  const scope = await metricScope(warehouse, pipeline);
  const routes = dashboardRoutes({ warehouse, catalog: { pipeline: async () => pipeline } as any }).onError(
    (error, context) => context.json({ error: error.message }, 400),
  );
  const request = (path: string, query: string[][] | Record<string, string> = {}) =>
    routes.request(`/${pipeline.name}/${path}?${new URLSearchParams(query)}`);
  return {
    compile: (query: MetricQuery) => compileMetricQuery(scope, query),
    async rows(query: MetricQuery) {
      const { sql, params } = compileMetricQuery(scope, query);
      return warehouse.rows<any>(sql, params);
    },
    request,
    async get(...address: Parameters<typeof request>): Promise<any> {
      const body: any = await (await request(...address)).json();
      if (body.error) throw new Error(body.error);
      return body;
    },
  };
}

export type Asking = Awaited<ReturnType<typeof askingOf>>;
