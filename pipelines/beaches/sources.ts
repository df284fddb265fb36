import { dimension, source, z } from 'cupel';

/** The six measures, and what they mean. */
export const MEASURES = {
  water_temperature_celsius: 'Water temperature, °C',
  turbidity_ntu: 'Turbidity, NTU',
  transducer_depth_meters: "The sensor's depth, m",
  wave_height_meters: 'Wave height, m',
  wave_period_seconds: 'Wave period, s',
  battery_life_voltage: "The sensor's battery, V",
};

/** Volts. `battery_status` and the alarm share it. */
export const LOW_BATTERY_VOLTS = 12;

const measure = (name: keyof typeof MEASURES): z.ZodType => z.number().nullish().describe(MEASURES[name]);

export const measurements = source({
  description: 'What each lake sensor measured, hourly in summer',
  schema: z.object({
    beach_name: z.string(),
    measured_at: z.iso.datetime(),
    water_temperature_celsius: measure('water_temperature_celsius'),
    turbidity_ntu: measure('turbidity_ntu'),
    transducer_depth_meters: measure('transducer_depth_meters'),
    wave_height_meters: measure('wave_height_meters'),
    wave_period_seconds: measure('wave_period_seconds'),
    battery_life_voltage: measure('battery_life_voltage'),
    measurement_id: z.string().nullish().describe("The city's id. It writes midnight as 2400, so read no time from it"),
  }),
  key: ['beach_name', 'measured_at'],
  time: 'measured_at',
  aliases: {
    measured_at: 'Measurement Timestamp',
    water_temperature_celsius: 'Water Temperature',
    turbidity_ntu: 'Turbidity',
    transducer_depth_meters: 'Transducer Depth',
    wave_height_meters: 'Wave Height',
    wave_period_seconds: 'Wave Period',
    battery_life_voltage: 'Battery Life',
  },
  poll: { socrata: 'https://data.cityofchicago.org/resource/qmqz-2xku.json', every: '1 hour' },
  dateOrder: 'mdy',
  decimal: '.',
  noValue: [{ atMost: -99999 }],
  warn: { 'the water temperature is exactly 0': 'water_temperature_celsius = 0' },
  derive: {
    battery_status: {
      sql: `multiIf(battery_life_voltage < ${LOW_BATTERY_VOLTS}, 'low', battery_life_voltage IS NULL, NULL, 'normal')`,
      description: `low under ${LOW_BATTERY_VOLTS} V, else normal`,
    },
  },
});

export const locations = dimension({
  description: 'Where the sensors are',
  schema: z.object({
    sensor_name: z.string(),
    sensor_type: z.string().nullish(),
    latitude: z.number().min(-90).max(90).nullish(),
    longitude: z.number().min(-180).max(180).nullish(),
  }),
  key: 'sensor_name',
});
