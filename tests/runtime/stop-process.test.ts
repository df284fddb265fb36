import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { stopProcess } from '../../deploy/stop-process.js';
import { identityOf } from '../../schemas/process-identity.js';

test('kills a process that ignores SIGTERM', async () => {
  const script = "process.on('SIGTERM', () => {}); setInterval(() => {}, 1000); console.log('deaf')";
  const child = spawn(process.execPath, ['-e', script]);
  await once(child.stdout, 'data');
  const [ending] = await Promise.all([once(child, 'exit'), stopProcess(identityOf(child.pid!)!, 100)]);
  expect(ending).toEqual([null, 'SIGKILL']);
});
