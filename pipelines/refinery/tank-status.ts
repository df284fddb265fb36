/** SQL for a tank's status, from its level and its limits as fractions. `inventory_status` and the alarms both use it. */
export function tankStatus(level: string, minimum: string, maximum: string): string {
  return `multiIf(
    ${level} IS NULL, NULL,
    ${level} < ${minimum}, 'CRITICALLY_LOW',
    ${level} < 0.25, 'LOW',
    ${level} > ${maximum}, 'OVER_FILLED',
    ${level} > 0.85, 'NEAR_CAPACITY',
    'NORMAL')`;
}
