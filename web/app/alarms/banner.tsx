import type { VNode } from 'preact';
import { Badge } from '../parts/badge.js';
import { formatNumber } from '../parts/format.js';
import { useLag } from '../parts/use-lag.js';
import { toneOf } from './marks.js';
import { useAlarms } from './use-alarms.js';

/** On every page: how many alarms wait for somebody, and the worst of them. It never says "none" unless it knows. */
export function AlarmBanner(): VNode {
  const { data, error } = useAlarms({ limit: 1, states: 'raised,returned' });
  const lag = useLag();
  const content = (): VNode | undefined => {
    if (error !== undefined) return <Badge tone="critical">Alarms unknown</Badge>;
    if (!data) return undefined;
    const { raised, returned, acknowledged, shelved } = data.counts;
    const [worst] = data.alarms;
    const others = Object.entries({ acknowledged, shelved }).filter(([, count]) => count > 0);
    return (
      <>
        {/* A reading that is not stored raises no alarm. */}
        {(lag.isBehind || lag.error !== undefined) && <Badge tone="critical">Readings held up</Badge>}
        {worst ? (
          <Badge tone={worst.active ? toneOf(worst.severity) : 'idle'}>
            {formatNumber(raised + returned)} unacknowledged
          </Badge>
        ) : (
          <Badge tone={acknowledged > 0 ? 'idle' : 'normal'}>{others.length > 0 ? 'No new alarms' : 'No alarms'}</Badge>
        )}
        <span class="banner-worst" aria-hidden="true">
          {worst && `${worst.subject} · ${worst.message || worst.title}${worst.active ? '' : ' · returned'}`}
        </span>
        <span class="banner-others soft" aria-hidden="true">
          {others.map(([state, count]) => `${formatNumber(count)} ${state}`).join(' · ')}
        </span>
      </>
    );
  };
  return (
    <a class="banner" href="/alarms" title={error ?? lag.error} aria-live="polite">
      {content() ?? <span class="unseen">Alarms</span>}
    </a>
  );
}
