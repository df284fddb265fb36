// Compiles the engine into dist/. Plain JavaScript, because it runs before anything is compiled.
import { existsSync, mkdirSync, readFileSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const stampFile = join(dist, 'built-from.json');
const NOT_ENGINE = new Set(['node_modules', 'dist', 'docs', 'tests', 'pipelines']);

/** @returns {string[]} */
function sources() {
  return readdirSync(root, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.') && !NOT_ENGINE.has(entry.name))
    .filter(({ name }) => readdirSync(join(root, name)).some((file) => file.endsWith('.ts')))
    .flatMap(({ name }) =>
      readdirSync(join(root, name), { recursive: true, encoding: 'utf8' }).map((file) => join(name, file)),
    )
    .filter((file) => file.endsWith('.ts'));
}

/**
 * @param {string[]} files
 * @returns {string}
 */
function stampOf(files) {
  return JSON.stringify(files.map((file) => [file, statSync(join(root, file)).mtimeMs]));
}

/**
 * A running platform may be reading dist/, so each file is replaced in one step.
 * @param {string} path
 * @param {string} text
 * @returns {void}
 */
function replaceFile(path, text) {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, text);
  renameSync(`${path}.${process.pid}`, path);
}

/** @returns {Promise<void>} */
async function build() {
  const files = sources();
  const stamp = stampOf(files);
  const esbuild = await import('esbuild');
  const { outputFiles } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: files,
    outdir: dist,
    outbase: root,
    format: 'esm',
    target: 'node20',
    write: false,
  });
  for (const { path, text } of outputFiles) replaceFile(path, text);

  const { bundleWorkflowCode, DefaultLogger } = await import('@temporalio/worker');
  const { code } = await bundleWorkflowCode({
    workflowsPath: join(dist, 'workflows', 'index.js'),
    logger: new DefaultLogger('ERROR'),
  });
  replaceFile(join(dist, 'workflow-bundle.js'), code);
  replaceFile(stampFile, stamp);
}

/**
 * Keeps a checkout's dist/ in step with its sources. An installed package comes built.
 * @returns {Promise<void>}
 */
export async function buildIfOutdated() {
  if (!existsSync(join(root, 'tsconfig.json'))) return;
  if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stampOf(sources())) await build();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await build();
