import { type Logger, destination, pino, stdTimeFunctions } from 'pino';
import type { Settings } from '../schemas/settings.js';

/** JSON lines on standard error. */
export function createLogger(name: string, settings: Settings): Logger {
  return pino(
    {
      name,
      level: settings.logLevel,
      base: { pid: process.pid },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    destination({ fd: 2, sync: true }),
  );
}
