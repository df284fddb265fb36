import { buildIfOutdated } from '../../deploy/build.js';

/** The servers and commands under test run from dist/. */
export default buildIfOutdated;
