import { dimension, source, word, z } from 'cupel';

const noValue = ['N/A', 'unknown'];

const text = (description: string): z.ZodType => z.string().nullish().describe(description);
const measure = (description: string): z.ZodType => z.number().nullish().describe(description);

const withOperatorName = {
  lookups: { operator: { from: 'operators', on: 'operator_id' } },
  derive: { operator_name: { sql: 'operator.operator_name', description: "The operator's name at the time" } },
};

export const operators = dimension({
  description: 'Who runs and maintains the machines',
  schema: z.object({
    operator_id: z.string().describe('The operator'),
    operator_name: text('Their name'),
    operator_type: text('Such as Production or Maintenance'),
  }),
  key: 'operator_id',
  noValue,
});

export const sensors = source({
  description: "What each machine's sensors measured",
  schema: z.object({
    machine: z.string().describe('The machine'),
    timestamp: z.iso.datetime().describe('When it was measured'),
    sensor_id: text('The sensor'),
    temperature_celsius: measure('Temperature, °C'),
    vibration_level: measure('Vibration'),
    power_kw: measure('Power, kW'),
    defect_count: z.int().nullish().describe('Defects that the sensor counted'),
    status_flag: word('Running', 'Stopped').nullish().describe('Such as Running or Stopped'),
    noise_val: measure('Noise'),
    extra_param: text('Whatever else the sensor sent, as text'),
  }),
  key: ['machine', 'timestamp', 'sensor_id'],
  time: 'timestamp',
  aliases: { temperature_celsius: 'temp C', vibration_level: 'vibration_lvl', defect_count: 'def_ct' },
  noValue,
  reject: { 'the vibration is below 0': 'vibration_level < 0' },
});

export const production = source({
  description: 'What each machine made',
  schema: z.object({
    machine: z.string().describe('The machine'),
    timestamp: z.iso.datetime().describe('When it was logged'),
    log_id: text('The log entry'),
    units_produced: z.int().describe('Units made, defective ones included'),
    defective_units: z.int().describe('Units that were defective'),
    product_type: text('What was made'),
    operator_id: text('Who ran the machine'),
    remarks: text("The operator's remarks"),
    batch_info: text('The production batch'),
  }),
  key: ['machine', 'timestamp', 'log_id'],
  time: 'timestamp',
  aliases: { machine: 'MachineName' },
  noValue,
  reject: {
    'the defective units are below 0': 'defective_units < 0',
    'more units are defective than were produced': 'defective_units > units_produced',
  },
  ...withOperatorName,
});

export const maintenance = source({
  description: 'Each maintenance event. One that comes again with another date leaves its old day',
  schema: z.object({
    maintenance_id: z.string().describe('The event'),
    machine: z.string().describe('The machine'),
    timestamp: z.iso.datetime().describe('When it took place'),
    maintenance_type: word('Scheduled', 'Unscheduled', 'Emergency')
      .nullish()
      .describe('Scheduled, Unscheduled or Emergency'),
    duration_minutes: measure('How long it took, minutes'),
    cost: measure('What it cost'),
    operator_id: text('Who did it'),
    notes: text('What was done'),
  }),
  key: 'maintenance_id',
  time: 'timestamp',
  aliases: { timestamp: 'maintenance_date', operator_id: 'operator' },
  noValue,
  reject: { 'the cost is negative': 'cost < 0', 'the duration is negative': 'duration_minutes < 0' },
  warn: { 'the type is not a known one': "maintenance_type NOT IN ('Scheduled', 'Unscheduled', 'Emergency')" },
  ...withOperatorName,
});
