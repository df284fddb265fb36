import { pipeline } from 'cupel';
import { alarms } from './alarms.js';
import { dashboard } from './dashboard.js';
import { groupings, metrics } from './metrics.js';
import { daily } from './models/daily.js';
import { dimBeach } from './models/dim-beach.js';
import { dimDate } from './models/dim-date.js';
import { factMeasurements } from './models/fact-measurements.js';
import { monthly } from './models/monthly.js';
import { status } from './models/status.js';
import { simulator } from './simulator.js';
import { locations, measurements } from './sources.js';

export default pipeline({
  description: "Water quality at Chicago's beaches",
  timeZone: 'America/Chicago',
  sources: { measurements, locations },
  models: { daily, monthly, status, fact_measurements: factMeasurements, dim_beach: dimBeach, dim_date: dimDate },
  metrics,
  groupings,
  dashboard,
  alarms,
  simulator,
});
