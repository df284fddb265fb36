import type { VNode } from 'preact';
import type { RecordsFound } from '../../../answers/raw-records.js';
import { counted } from '../../../schemas/labels.js';
import type { PipelineOutline } from '../../pipeline-routes.js';
import { here, setQuery, useQuery, withQuery } from '../parts/address.js';
import { Chip, Choice, Search } from '../parts/choice.js';
import { formatNumber } from '../parts/format.js';
import { Loaded } from '../parts/loaded.js';
import { Card } from '../parts/page.js';
import { Records } from '../parts/records.js';
import { useData } from '../parts/use-data.js';

function extentOf({ records, more, from, to, total }: RecordsFound): string {
  const found = more ? `The latest ${records.length} matches` : counted(records.length, 'match', 'matches');
  if (from === 0 && to >= total) return found;
  return `${found} in records ${formatNumber(from + 1)} to ${formatNumber(to)} of ${formatNumber(total)}, counted from the latest`;
}

export function RecordSearch({ pipeline: { name, sources, timeZone } }: { pipeline: PipelineOutline }): VNode {
  const query = useQuery();
  const [q, rejected, reason, skip] = ['q', 'rejected', 'reason', 'skip'].map((key) => query.get(key));
  const source = query.get('source') ?? (sources.find(({ kind }) => kind === 'source') ?? sources[0])?.name ?? '';
  const search = useData<RecordsFound>(
    withQuery(`/api/operations/${name}/records`, { source, q, rejected, reason, skip }),
  );
  const found = search.data;
  const actions = (
    <>
      {skip && (
        <a class="button" href={here({ skip: null })}>
          Back to the latest
        </a>
      )}
      {found && found.to < found.total && (
        <a class="button" href={here({ skip: found.to })}>
          Search older records
        </a>
      )}
      <button type="button" onClick={search.reload}>
        Refresh
      </button>
    </>
  );
  return (
    <>
      <div class="toolbar">
        <Choice
          label="Source"
          value={source}
          options={sources.map((each) => each.name)}
          onChange={(each) => setQuery({ source: each, reason: null, skip: null })}
        />
        <Search label="Words in a value or a file's name" also={{ skip: null }} />
        {reason ? (
          <Chip without={here({ reason: null, skip: null })}>{reason}</Chip>
        ) : (
          <label class="check">
            <input
              type="checkbox"
              checked={Boolean(rejected)}
              onChange={() => setQuery({ rejected: rejected ? null : 'yes', skip: null })}
            />
            Rejected only
          </label>
        )}
      </div>
      <Card title="Raw records" about={found && extentOf(found)} actions={actions}>
        <Loaded from={search}>
          {({ records }) => <Records records={records} zone={timeZone} empty="No record matches." />}
        </Loaded>
      </Card>
    </>
  );
}
