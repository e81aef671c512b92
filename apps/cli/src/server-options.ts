import { type Command, InvalidArgumentError, Option } from 'commander';
import { nonEmpty, numberBetween } from './arguments.ts';
import { BUILT } from './built.ts';
import { readFile } from './files.ts';
import { redisOption, threadsOption } from './jobs.ts';

export interface ServerFlags {
  port: number;
  host: string;
  data: string;
  token?: string;
  margin?: number;
  tlsCert?: string;
  tlsKey?: string;
  publicUrl?: string;
  allowOrigin?: string[];
  rateScale?: number;
  takes?: number;
  redis?: string;
  advertise?: string;
  lease?: number;
  threads?: number;
  roomThreads?: number;
  log: string;
}

function webAddress(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('It must be like https://example.org.');
}

/** `null` is the origin of a page opened from a file. */
const addOrigin = (text: string, earlier: string[] = []) => [
  ...earlier,
  text === '*' || text === 'null' ? text : new URL(webAddress(text)).origin,
];

export const withServerFlags = (command: Command): Command =>
  command
    .hook('preAction', (self) => {
      const { tlsCert, tlsKey } = self.opts<ServerFlags>();
      if (!tlsCert !== !tlsKey) self.error('error: --tls-cert and --tls-key go together');
    })
    .option('--port <N>', 'the port to listen on; 0 takes any free one', numberBetween(0, 65_535, true), 7440)
    .option('--host <H>', 'the address to listen on; 0.0.0.0 lets other machines in', nonEmpty, '127.0.0.1')
    .option('--data <DIR>', 'the folder where scores are kept', nonEmpty, 'attacca-data')
    .addOption(
      new Option('--token <T>', "the owner's token; without it one is made and kept")
        .env('ATTACCA_TOKEN')
        .argParser(nonEmpty),
    )
    .option('--margin <MS>', 'pin the margin instead of fitting it to the stages', numberBetween(0, 10_000))
    .option('--tls-cert <FILE>', 'serve HTTPS with this PEM certificate', nonEmpty)
    .option('--tls-key <FILE>', "the certificate's key", nonEmpty)
    .option('--public-url <URL>', 'the address that a proxy gives this server, for links', webAddress)
    .option('--allow-origin <ORIGIN>', 'let pages from there call the API; may be repeated', addOrigin)
    .option('--takes <N>', 'how many takes each score keeps (default: 100)', numberBetween(0, 10_000, true))
    .addOption(redisOption('join the cluster that keeps its scores there; "attacca worker" runs its jobs'))
    .option(
      '--advertise <URL>',
      "where the cluster's other servers reach this one (default: where it listens)",
      webAddress,
    )
    .option(
      '--lease <MS>',
      'how long it may be silent before its scores are taken over (default: 600)',
      numberBetween(300, 60_000, true),
    )
    .addOption(threadsOption('how many jobs to run here at once (default: 2 to 4; with --redis, none)'))
    .option(
      '--room-threads <N>',
      'how many rooms have a thread each, before they share (default: 16, or 4 a core)',
      numberBetween(1, 1000, true),
    )
    .option('--rate-scale <N>', 'multiply the rate limits', numberBetween(0.01, 1e6))
    .addOption(
      new Option('--log <LEVEL>', 'how much to log')
        .choices(['debug', 'info', 'warn', 'error', 'silent'])
        .default('warn'),
    );

/** The server is loaded only by the commands that need it, so that the others start quickly. */
export async function serverFrom({
  margin,
  lease,
  log,
  tlsCert,
  tlsKey,
  ...flags
}: Partial<ServerFlags> & { data: string }) {
  const { startServer } = await import('@attacca/server');
  const pem = (path: string) => Buffer.from(readFile(path).bytes);
  const tls = tlsCert && tlsKey ? { cert: pem(tlsCert), key: pem(tlsKey) } : undefined;
  return startServer({ ...flags, tls, built: BUILT, marginMs: margin, leaseMs: lease, logLevel: log });
}

export const linkTo = ({ url, token }: { url: string; token: string }, score?: string): string =>
  `${url}/${score === undefined ? '' : `?score=${encodeURIComponent(score)}`}#token=${encodeURIComponent(token)}`;
