import { createHmac } from 'node:crypto';
import type { AlarmEvent, Webhook } from '../schemas/alarm.js';

export interface WebhookRequest {
  body: string;
  headers: Record<string, string>;
}

/** Signed as the Standard Webhooks specification has it, so that its libraries can verify the request. */
export function signedRequest(event: AlarmEvent, { secret = '' }: Webhook, seconds: number): WebhookRequest {
  const body = JSON.stringify(event);
  const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice('whsec_'.length), 'base64') : secret;
  const signature = createHmac('sha256', key).update(`${event.id}.${seconds}.${body}`).digest('base64');
  return {
    body,
    headers: { 'webhook-id': event.id, 'webhook-timestamp': String(seconds), 'webhook-signature': `v1,${signature}` },
  };
}

function slackLine(event: AlarmEvent): string {
  const { change, severity, pipeline, title, subject, message, value, readingTime, shelvedUntil, by, note } = event;
  const what = {
    raised: `${message}, at ${readingTime}`,
    returned: note || `${value === null ? 'normal' : `now ${value}`}, at ${readingTime}`,
    acknowledged: `by ${by}. ${note}`,
    shelved: `by ${by} until ${shelvedUntil}. ${note}`,
    unshelved: `by ${by}, and now ${event.state}. ${note}`,
  }[change];
  const labels = Object.entries(event.labels).flatMap(([name, text]) => (text === null ? [] : `${name} ${text}`));
  const line = `${change.toUpperCase()}, severity ${severity}: ${pipeline}, ${title}, ${subject}: ${what.trim()}`;
  return `${line} (${[...labels, `alarm ${event.alarm}`].join('; ')})`.replace(/\s+/g, ' ').slice(0, 1500);
}

/** A line for each event. Markup is off and Slack's three control characters are escaped, so no name can mention or link. */
export function slackRequest(events: AlarmEvent[]): WebhookRequest {
  const text = events
    .map(slackLine)
    .join('\n')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
  return { body: JSON.stringify({ text, mrkdwn: false, unfurl_links: false, unfurl_media: false }), headers: {} };
}
