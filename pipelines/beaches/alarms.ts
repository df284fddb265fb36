import { alarm } from 'cupel';
import { LOW_BATTERY_VOLTS } from './sources.js';

/** These two are examples, not the city's. `cupel alarms backtest` shows what another limit would have raised. */
const LIMITS = { turbidityNtu: 50, waveHeightMeters: 1 };

/** The sensors report hourly, and the city's portal takes a while to show it. */
const perBeach = { source: 'measurements', subject: 'beach_name', recent: '3 hours' } as const;

export const alarms = {
  low_battery: alarm({
    ...perBeach,
    title: 'Low battery',
    severity: 2,
    value: 'battery_life_voltage',
    below: LOW_BATTERY_VOLTS,
  }),
  high_turbidity: alarm({
    ...perBeach,
    title: 'High turbidity',
    severity: 3,
    value: 'turbidity_ntu',
    above: LIMITS.turbidityNtu,
    deadband: 5,
  }),
  high_waves: alarm({
    ...perBeach,
    title: 'High waves',
    severity: 4,
    value: 'wave_height_meters',
    above: LIMITS.waveHeightMeters,
    deadband: 0.1,
  }),
  silent: alarm({ ...perBeach, title: 'Silent sensor', severity: 2, silentFor: '3 hours' }),
};
