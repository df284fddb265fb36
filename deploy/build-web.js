// Bundles the browser's code into dist/public/. It has a stamp of its own, so an edit of the engine does not wait for it.
import { existsSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { dist, replaceFile, root, stampOf } from './build-files.js';

export const APP = join('web', 'app');
const assets = join(dist, 'public', 'assets');
const stampFile = join(dist, 'public', 'built-from.json');

/**
 * @param {string[]} tags
 * @returns {string}
 */
function pageWith(tags) {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Cupel</title>
${tags.join('\n')}
<noscript>Cupel's pages need JavaScript.</noscript>
</html>
`;
}

/** @returns {Promise<void>} */
export async function buildWeb() {
  const { build } = await import('esbuild');
  const startedAt = Date.now();
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [join(APP, 'main.tsx')],
    outdir: assets,
    publicPath: '/assets',
    entryNames: '[name]-[hash]',
    loader: { '.svg': 'file' },
    define: { 'process.env.NODE_ENV': '"production"' },
    // esbuild reads no tsconfig.json of a package that is installed.
    tsconfigRaw: { compilerOptions: { jsx: 'react-jsx', jsxImportSource: 'preact' } },
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
    metafile: true,
    write: false,
  });
  for (const { path, text } of outputFiles) replaceFile(path, text);

  const outputs = Object.entries(metafile.outputs);
  const [script, main] = outputs.find(([, { entryPoint }]) => entryPoint?.endsWith('/main.tsx')) ?? [];
  const icon = outputs.find(([path]) => basename(path).startsWith('icon-'))?.[0];
  const address = (path = '') => `/assets/${basename(path)}`;
  const needed = main?.imports.filter(({ kind }) => kind === 'import-statement') ?? [];
  replaceFile(
    join(dist, 'public', 'index.html'),
    pageWith([
      `<link rel="icon" href="${address(icon)}">`,
      `<link rel="stylesheet" href="${address(main?.cssBundle)}">`,
      ...needed.map(({ path }) => `<link rel="modulepreload" href="${address(path)}">`),
      `<script type="module" src="${address(script)}"></script>`,
    ]),
  );

  // A name with a number at its end is a file that another build is writing.
  const kept = new Set(outputFiles.map(({ path }) => basename(path)));
  for (const file of readdirSync(assets)) {
    if (!kept.has(file) && !/\.\d+$/.test(file)) rmSync(join(assets, file), { force: true });
  }
  const inputs = [
    'package-lock.json',
    ...Object.keys(metafile.inputs).filter((file) => !file.includes('node_modules/')),
  ];
  replaceFile(stampFile, stampOf(inputs, startedAt));
}

/** @returns {boolean} */
export function isWebOutdated() {
  if (!existsSync(stampFile)) return true;
  const stamp = readFileSync(stampFile, 'utf8');
  const inputs = /** @type {[string, number][]} */ (JSON.parse(stamp));
  return stamp !== stampOf(inputs.map(([file]) => file));
}
