import { expect, test } from 'vitest';
import { claimFreePorts } from '../../deploy/ports.js';

test('gives no port to two platforms, though neither has opened it yet, and none that is ephemeral', async () => {
  const claims = await Promise.all(Array.from({ length: 150 }, claimFreePorts));
  const ports = claims.flatMap((claim) => Object.values(claim));
  expect(new Set(ports).size).toBe(ports.length);
  expect(Math.max(...ports)).toBeLessThan(32_768);
});
