import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { SourceMap, type SourceMapPayload, type SourceMapping, isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type BuildFailure, type Plugin, build } from 'esbuild';
import { CupelError, messageOf } from '../schemas/errors.js';

/** The package's root, whether this file runs from its source or from dist/. */
export const PACKAGE_ROOT = fileURLToPath(new URL('..', import.meta.url)).replace(/\/dist\/$/, '/');

export interface Compiled {
  definition: unknown;
  codeHash: string;
  /** Whether any file of the pipeline has been saved since. */
  changed: () => boolean;
}

/** Leaves packages out of the bundle, at absolute addresses. 'cupel' is always the running engine. */
const packages: Plugin = {
  name: 'packages',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || kind === 'entry-point' || isBuiltin(path)) return undefined;
      let file = resolve(PACKAGE_ROOT, 'dist/schemas/index.js');
      if (path !== 'cupel') {
        let found = await bundler.resolve(path, { kind, resolveDir, pluginData: true });
        if (!found.path) found = await bundler.resolve(path, { kind, resolveDir: PACKAGE_ROOT, pluginData: true });
        if (!found.path) return { errors: [{ text: `the package ${path} is not installed` }] };
        file = found.path;
      }
      return { path: pathToFileURL(file).href, external: true };
    });
  },
};

/** Where in the pipeline's own files an error was thrown, as `FILE:LINE:COLUMN: `. */
function placeOf(error: unknown, code: string, map: string): string {
  const { stack = '', message } = error instanceof Error ? error : new Error();
  const [, line, column] = /data:text\/javascript[^:\s]*:(\d+):(\d+)/.exec(stack) ?? [];
  // A name that a package lacks is refused before anything runs, so there is no frame to go by.
  const missing = /export named '(\w+)'/.exec(message)?.[1];
  const importLine = missing
    ? code.split('\n').findIndex((text) => new RegExp(`^import .*\\b${missing}\\b`).test(text))
    : -1;
  if (!line && importLine < 0) return '';
  const sourceMap = new SourceMap(JSON.parse(map) as SourceMapPayload);
  const at: Partial<SourceMapping> = line
    ? sourceMap.findEntry(Number(line) - 1, Number(column) - 1)
    : sourceMap.findEntry(importLine, 0);
  const { originalSource, originalLine = 0, originalColumn = 0 } = at;
  return originalSource ? `${originalSource}:${originalLine + 1}:${originalColumn + 1}: ` : '';
}

/** Compiles and runs a pipeline's TypeScript. Each call sees the files as they are now, unlike `import`. */
export async function compilePipeline(folder: string): Promise<Compiled> {
  const startedAt = Date.now();
  const { outputFiles, metafile } = await build({
    absWorkingDir: folder,
    entryPoints: ['./index.ts'],
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    tsconfigRaw: {},
    plugins: [packages],
    write: false,
    outfile: 'pipeline.js',
    sourcemap: 'external',
    metafile: true,
    logLevel: 'silent',
  }).catch((failure: BuildFailure) => {
    const problems = failure.errors?.map(({ location: at, text }) =>
      at ? `${at.file}:${at.line}:${at.column + 1}: ${text}` : text,
    );
    throw new CupelError('definition', problems?.join('\n  ') ?? failure.message);
  });
  const output = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
  const code = output('.js');
  const module = (await import(`data:text/javascript;base64,${Buffer.from(code).toString('base64')}`).catch(
    (error: unknown) => {
      const cause = messageOf(error).replace(/data:text\/javascript\S+/, 'the pipeline');
      throw new CupelError('definition', placeOf(error, code, output('.map')) + cause);
    },
  )) as { default?: unknown };

  const savedAt = (file: string): number | undefined =>
    statSync(resolve(folder, file), { throwIfNoEntry: false })?.ctimeMs;
  const files = Object.keys(metafile.inputs).map((file) => ({ file, time: savedAt(file) ?? Infinity }));
  return {
    definition: module.default,
    // Packages' addresses differ from one machine to the next, and must not change a generation.
    codeHash: createHash('sha256')
      .update(code.replace(/"file:[^"]*"/g, ''))
      .digest('hex'),
    changed: () => files.some(({ file, time }) => savedAt(file) !== time || (time >= startedAt && time < Date.now())),
  };
}
