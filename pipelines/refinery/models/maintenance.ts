export const MAINTENANCE = {
  last_maintenance_date: 'When the unit was last maintained',
  maintenance_interval_days: 'The days that it may run between maintenances',
  maintenance_status: 'OVERDUE past the interval, DUE_SOON past 90% of it, else OK. NULL if either is unknown',
};

export const MAINTENANCE_STATUS = `
  multiIf(
    days_since_maintenance > maintenance_interval_days, 'OVERDUE',
    days_since_maintenance * 10 > maintenance_interval_days * 9, 'DUE_SOON',
    days_since_maintenance <= maintenance_interval_days, 'OK',
    NULL)`;
