#!/usr/bin/env node
import { buildIfOutdated } from '../deploy/build.js';

await buildIfOutdated();
await import(new URL('../dist/cli/main.js', import.meta.url).href);
