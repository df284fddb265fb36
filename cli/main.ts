import { Command, CommanderError, Option } from 'commander';
import { CupelError } from '../schemas/errors.js';

const program = new Command('cupel')
  .description('Sensor readings from bronze to silver to gold.')
  .showHelpAfterError('Run with --help for usage.')
  .exitOverride();

/** Each command's code is loaded only when it runs, which keeps the quick ones quick. */
function command(usage: string, description: string): Command {
  const added = program.command(usage).description(description).option('--json', 'print one JSON document');
  return added.action(async (...args: unknown[]) => {
    const { run } = (await import(`./commands/${added.name()}.js`)) as { run: (...args: unknown[]) => Promise<void> };
    await run(...args);
  });
}

command('up', 'start the platform, and return once it is healthy')
  .addOption(new Option('--ports <mode>', 'auto takes free ports').choices(['default', 'auto']))
  .option('--no-stream', 'leave out the stream worker')
  .option('--foreground', 'stay attached until interrupted');
command('down', 'stop the platform');

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof CupelError) {
    console.error(`cupel: ${error.message}`);
    process.exitCode = error.kind === 'usage' ? 2 : 1;
  } else {
    throw error;
  }
}
