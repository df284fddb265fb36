import { model } from 'cupel';

export const machineDaily = model({
  description: "Each machine's day. The columns of a source with no rows that day are NULL",
  grain: ['machine', 'date'],
  time: 'date',
  slice: 'day',
  inputs: ['sensors', 'production', 'maintenance'],
  columns: {
    machine: 'The machine',
    date: 'The day in UTC',
    sensor_readings: 'How many sensor readings there were',
    temperature_readings: 'Those with a temperature',
    vibration_readings: 'Those with a vibration level',
    avg_temp_celsius: 'Mean temperature, °C',
    avg_vibration_level: 'Mean vibration',
    avg_power_kw: 'Mean power, kW',
    total_defective_sensor_readings: "The sum of the sensors' defect counts",
    downtime_count: 'Readings with the status Stopped',
    estimated_energy_kwh: 'Mean power × 24 hours, kWh',
    total_units_produced: 'Units made',
    total_defective_units: 'Units that were defective',
    defect_rate: 'Defective ÷ produced. NULL if nothing was produced',
    production_yield: '1 − defect_rate',
    top_operator_id: 'The operator with most logs. A tie goes to the lowest id',
    top_operator_name: 'Their name at the time',
    maintenance_events: 'How many maintenance events there were',
    total_maintenance_duration: 'How long they took, minutes',
    total_maintenance_cost: 'What they cost',
    scheduled_maintenance: 'Events of the type Scheduled',
    unscheduled_maintenance: 'Events of the type Unscheduled',
    emergency_maintenance: 'Events of the type Emergency',
  },
  audits: {
    'every reading is counted': { total: 'sum(sensor_readings)', equals: 'count()', of: 'sensors' },
    'every unit is counted': { total: 'sum(total_units_produced)', equals: 'sum(units_produced)', of: 'production' },
    'all the cost is here': { total: 'sum(total_maintenance_cost)', equals: 'sum(cost)', of: 'maintenance' },
    'the defect rate is a share': { never: 'defect_rate NOT BETWEEN 0 AND 1' },
  },
  sql: `
    WITH measured AS (
      SELECT
        machine, toDate32(timestamp) AS date,
        count() AS sensor_readings,
        count(temperature_celsius) AS temperature_readings,
        count(vibration_level) AS vibration_readings,
        avg(temperature_celsius) AS avg_temp_celsius,
        avg(vibration_level) AS avg_vibration_level,
        avg(power_kw) AS avg_power_kw,
        sum(defect_count) AS total_defective_sensor_readings,
        countIf(ifNull(status_flag, '') = 'Stopped') AS downtime_count,
        avg_power_kw * 24 AS estimated_energy_kwh
      FROM sensors
      GROUP BY machine, date
    ),
    by_operator AS (
      SELECT
        machine, toDate32(timestamp) AS date, operator_id,
        -- Logs that name no operator count towards the units, and never make a top operator.
        count(operator_id) AS logs,
        argMax(operator_name, timestamp) AS name,
        sum(units_produced) AS units,
        sum(defective_units) AS defective
      FROM production
      GROUP BY machine, date, operator_id
    ),
    produced AS (
      SELECT
        machine, date,
        sum(units) AS total_units_produced,
        sum(defective) AS total_defective_units,
        total_defective_units / nullIf(total_units_produced, 0) AS defect_rate,
        1 - defect_rate AS production_yield,
        argMin((operator_id, name), (-logs, ifNull(operator_id, ''))).1 AS top_operator_id,
        argMin((operator_id, name), (-logs, ifNull(operator_id, ''))).2 AS top_operator_name
      FROM by_operator
      GROUP BY machine, date
    ),
    maintained AS (
      SELECT
        machine, toDate32(timestamp) AS date,
        count() AS maintenance_events,
        sum(duration_minutes) AS total_maintenance_duration,
        sum(cost) AS total_maintenance_cost,
        countIf(ifNull(maintenance_type, '') = 'Scheduled') AS scheduled_maintenance,
        countIf(ifNull(maintenance_type, '') = 'Unscheduled') AS unscheduled_maintenance,
        countIf(ifNull(maintenance_type, '') = 'Emergency') AS emergency_maintenance
      FROM maintenance
      GROUP BY machine, date
    )
    SELECT * REPLACE (assumeNotNull(machine) AS machine, assumeNotNull(date) AS date)
    FROM (
      SELECT *
      FROM (SELECT * FROM measured FULL JOIN produced USING (machine, date)) AS worked
      FULL JOIN maintained USING (machine, date)
    )`,
});
