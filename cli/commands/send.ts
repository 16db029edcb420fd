import { type Command, Option } from 'commander';
import { withChangeOptions } from '../operations/change';
import { withOperatorOptions } from '../operations/connect';
import type { SendOptions } from '../send/send';

const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export function register(program: Command): void {
  withOperatorOptions(withChangeOptions(withRequestOptions(program.command('send').argument('<route>'))))
    .description("send a test event, signed as the route's sender would sign it")
    .option('--url <url>', "the route's whole URL, instead of looking it up")
    .option(
      '--private-key <file>',
      'for a sender that signs with a private key: the PEM key that matches a public key in the secrets',
    )
    .action(async (route: string, options: SendOptions) => {
      const { send } = await import('../send/send');
      await send(route, options);
    });
}

/** The flags that describe a webhook. */
export function withRequestOptions(command: Command): Command {
  return command
    .addOption(
      new Option(
        '--body <text>',
        'the body (default: a sample with the values that the route reads)',
      ).conflicts('file'),
    )
    .option('--file <file>', 'take the body from a file; - is standard input')
    .option('-H, --header <name: value>', 'add a header; can be repeated', collect)
    .option('--query <name=value>', 'add a query parameter; can be repeated', collect)
    .option('--param <name=value>', 'fill a {parameter} of the path (default: test)', collect);
}
