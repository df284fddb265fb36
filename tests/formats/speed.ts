// Measures the readers on the files named as arguments. docs/formats.md says how to run it.
import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { BronzeBlock } from '../../ingest/bronze-block.js';
import { readFile } from '../../ingest/formats/index.js';

const BLOCK_BYTES = 16 << 20;

for (const path of process.argv.slice(2)) {
  const [block, { size }] = [new BronzeBlock(), statSync(path)];
  block.begin({ source: 'speed', batch: randomUUID(), origin: path, arrivedAt: 0n, message: 0n });
  const began = performance.now();
  const { records } = await readFile({ path, label: path, size }, undefined, block, async () => {
    if (block.bytes > BLOCK_BYTES) block.take();
  });
  block.take();
  const seconds = (performance.now() - began) / 1000;
  const rates = `${Math.round(size / 1e6 / seconds)} MB/s, ${Math.round(records / seconds)} records/s`;
  console.log(`${path}: ${records} records, ${rates}, peak ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`);
}
