import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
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
    metafile: true,
    logLevel: 'silent',
  }).catch((failure: BuildFailure) => {
    const [first] = failure.errors ?? [];
    const place = first?.location ? `${first.location.file}:${first.location.line}:${first.location.column + 1}: ` : '';
    throw new CupelError('definition', place + (first?.text ?? failure.message));
  });
  const code = outputFiles[0]?.text ?? '';
  const module = (await import(`data:text/javascript;base64,${Buffer.from(code).toString('base64')}`).catch(
    (error: unknown) => {
      throw new CupelError('definition', messageOf(error).replace(/data:text\/javascript\S+/, 'the pipeline'));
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
