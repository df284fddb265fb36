import type { MetricDefinitions } from 'cupel';
import { health } from './health.js';
import { production } from './production.js';
import { readings } from './readings.js';
import { supply } from './supply.js';

export { groupings } from './groupings.js';

export const metrics: MetricDefinitions = { ...health, ...readings, ...production, ...supply };
