import type { ComponentType, VNode } from 'preact';
import { useEffect, useErrorBoundary, useState } from 'preact/hooks';
import { messageOf } from '../../../schemas/errors.js';
import { Empty, Failure, Loading } from '../parts/loaded.js';
import { Page } from '../parts/page.js';
import { type PipelinePageProps, usePipelines } from '../parts/pipelines.js';
import { PAGES, PIPELINE_PAGES, type PageModule } from './pages.js';

function Problem({ title, children }: { title: string; children: string }): VNode {
  return (
    <Page title={title}>
      <Failure retry={() => location.reload()}>{children}</Failure>
    </Page>
  );
}

/** A page's code is fetched when it is first shown. */
function Lazy<Props extends object>({ load, props }: { load: PageModule<Props>; props: Props }): VNode {
  const [loaded, setLoaded] = useState<{ View?: ComponentType<Props>; error?: string }>({});
  const [fault] = useErrorBoundary((error) => console.error(error)) as [unknown, unknown];
  useEffect(() => {
    load().then(
      (module) => setLoaded({ View: module.default }),
      () => setLoaded({ error: 'Its code could not be fetched. The server is away, or has been updated.' }),
    );
  }, []);
  const { View, error = fault ? messageOf(fault) : undefined } = loaded;
  if (error !== undefined) return <Problem title="This page cannot be shown">{error}</Problem>;
  return View ? <View {...props} /> : <Loading />;
}

export function Routes({ path }: { path: string }): VNode {
  const pipelines = usePipelines();
  // The names in an address are made of a-z, 0-9, _ and -, so they need no decoding.
  const [section = '', name = pipelines[0]?.name, part = ''] = path.split('/').filter(Boolean);
  const page = PAGES.get(section);
  if (page) return <Lazy key={section} load={page} props={{}} />;

  const load = PIPELINE_PAGES.get(section);
  const pipeline = pipelines.find((each) => each.name === name);
  if (!load || !pipeline) {
    return (
      <Page title="Not found">
        <Empty>
          There is no {load ? 'such pipeline' : 'page at this address'}. <a href="/">Go to the overview</a>.
        </Empty>
      </Page>
    );
  }
  if (pipeline.error) return <Problem title={`${pipeline.name} has a faulty definition`}>{pipeline.error}</Problem>;
  return <Lazy<PipelinePageProps> key={`${section}/${pipeline.name}`} load={load} props={{ pipeline, part }} />;
}
