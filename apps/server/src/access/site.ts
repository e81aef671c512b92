import type { IncomingHttpHeaders } from 'node:http';
import { networkInterfaces } from 'node:os';
import { quote } from '@attacca/core';
import { Refusal } from '../base/refusal.ts';

export interface SiteOptions {
  /** The address that is listened on. */
  host: string;
  secure: boolean;
  publicUrl?: string;
  allowOrigin?: readonly string[];
}

export const listensEverywhere = (host: string): boolean => host === '0.0.0.0' || host === '::';

export const outwardAddress = (): string | undefined =>
  Object.values(networkInterfaces())
    .flat()
    .find((each) => each?.family === 'IPv4' && !each.internal)?.address;

/** Where the server is, as browsers see it: which pages may call it, and what links to it look like. */
export class Site {
  private readonly origins: Set<string>;

  constructor(private readonly options: SiteOptions) {
    const { allowOrigin = [], publicUrl } = options;
    this.origins = new Set([...allowOrigin, ...(publicUrl ? [new URL(publicUrl).origin] : [])]);
  }

  get isSecure(): boolean {
    return this.options.secure || this.options.publicUrl?.startsWith('https:') === true;
  }

  /** Programs send no origin, and the server's own pages send its host. */
  checkOrigin({ origin, host }: IncomingHttpHeaders): void {
    if (origin === undefined || this.origins.has(origin) || this.origins.has('*')) return;
    if (URL.canParse(origin) && new URL(origin).host === host?.toLowerCase()) return;
    throw new Refusal(
      403,
      `pages from ${quote(origin)} may not use this server; start it with --allow-origin to let them`,
    );
  }

  /** The address to give to others. An owner who came by loopback is given one that a phone can reach. */
  shared({ host = 'localhost' }: IncomingHttpHeaders): string {
    if (this.options.publicUrl) return this.options.publicUrl.replace(/\/$/, '');
    const outward = outwardAddress();
    const reachable =
      outward && listensEverywhere(this.options.host)
        ? host.replace(/^(localhost|127\.[\d.]+|\[::1\])(?=:|$)/, outward)
        : host;
    return `${this.options.secure ? 'https' : 'http'}://${reachable}`;
  }
}
