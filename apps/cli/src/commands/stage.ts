import { LIMITS } from '@attacca/core';
import type { Lag } from '@attacca/protocol';
import type { Binding } from '@attacca/stage/address';
import { Command, InvalidArgumentError, Option } from 'commander';
import { allowOscOption, nonEmpty, numberBetween, outOption } from '../arguments.ts';
import { BUILT } from '../built.ts';
import { say } from '../printing.ts';
import { exitSoon, interrupted } from '../signals.ts';
import { type InputFlags, inputOptions, withInputFlags } from '../stage-options.ts';

function addServer(text: string, earlier: string[] = []): string[] {
  if (!/^(https?|wss?):\/\//.test(text) || !URL.canParse(text))
    throw new InvalidArgumentError('It must be like http://127.0.0.1:7440.');
  return [...earlier, text];
}

const lagOf = (text: string): Lag => (text === 'auto' ? text : numberBetween(0, LIMITS.lagMs)(text));

export const stageCommand = withInputFlags(new Command('stage'))
  .description("play a server's score on this machine's devices")
  .argument('<URL...>', 'the server; further ones are to fall back on', addServer)
  .requiredOption('--score <ID>', 'the score to play', nonEmpty)
  .addOption(
    new Option('--token <T>', 'a token for that score')
      .env('ATTACCA_TOKEN')
      .argParser(nonEmpty)
      .makeOptionMandatory(),
  )
  .option('--name <N>', "the name that editors see (default: the machine's)", nonEmpty)
  .option(
    '--lag <MS>',
    'hear everything so much later, and hold nobody up; "auto" fits it to the link',
    lagOf,
  )
  .option('--backup', 'keep each output silent while another stage plays it')
  .addOption(outOption())
  .addOption(allowOscOption())
  .action(
    async (
      servers: string[],
      {
        out,
        allowOsc,
        ...flags
      }: InputFlags & {
        score: string;
        token: string;
        name?: string;
        lag?: Lag;
        backup?: boolean;
        out: Binding[];
        allowOsc: Binding[];
      },
    ) => {
      const stopping = interrupted();
      const { startStage } = await import('@attacca/stage');
      if (out.length + allowOsc.length === 0 && !flags.in)
        say('no --out was given, so this stage sends nothing');
      const stage = await startStage({
        ...flags,
        ...inputOptions(flags),
        built: BUILT,
        servers,
        outputs: [...out, ...allowOsc],
        say,
      });
      try {
        await Promise.race([stopping, stage.refused]);
      } finally {
        await stage.close();
        exitSoon();
      }
    },
  );
