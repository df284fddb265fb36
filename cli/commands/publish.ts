import { Catalog } from '../../catalog/catalog.js';
import { withInputFiles } from '../../ingest/input-files.js';
import { publishFile } from '../../ingest/publish-file.js';
import { withPublisher } from '../../ingest/publisher.js';
import { subjectOf } from '../../ingest/readings-stream.js';
import { endpointOf } from '../../schemas/endpoints.js';
import { counted } from '../../schemas/labels.js';
import { readSettings } from '../../schemas/settings.js';
import { noteFile } from '../file-notes.js';
import { type JsonOption, report } from '../output.js';

/** It needs NATS alone, so it works while ClickHouse or Temporal is away. */
export async function run(id: string, paths: string[], options: JsonOption): Promise<void> {
  const settings = readSettings();
  const source = await new Catalog(settings).source(id);
  const { records, messages } = await withPublisher(endpointOf(settings, 'nats'), (publisher) =>
    withInputFiles(paths, async (files) => {
      for (const file of files) await noteFile(source, file, await publishFile(publisher, source, file));
    }),
  );
  const subject = subjectOf(id);
  report(
    options,
    { subject, published: records, messages },
    () => `Published ${counted(records, 'record')} in ${counted(messages, 'message')} on ${subject}.`,
  );
}
