import { createHash, randomBytes } from 'node:crypto';
import { LIMITS, quote } from '@attacca/core';
import { may, PERMISSIONS, type Permission, type Role, type TokenRequest } from '@attacca/protocol';
import { Refusal } from '../base/refusal.ts';
import { newToken } from '../storage/owner-token.ts';
import type { StoredToken, TokenStore } from '../storage/token-store.ts';

/** What a token stands for. */
export interface Grant {
  /** Names the token, and is no secret. */
  id: string;
  role: Role;
  /** Absent for the owner, who has every score. */
  score?: string;
}

/** Tokens are long and random, so a fast hash with no salt is enough. */
const hashOf = (token: string) => createHash('sha256').update(token).digest('hex');

/** Knows every token by its hash, in memory, so that no check waits for the disk. */
export class Access {
  private readonly tokens = new Map<string, StoredToken>();
  private readonly ownerHash: string;

  /** `onRevoked` must close whatever is open with that token. */
  constructor(
    ownerToken: string,
    private readonly store: TokenStore,
    private readonly onRevoked: (id: string) => void,
  ) {
    this.ownerHash = hashOf(ownerToken);
  }

  async load(): Promise<void> {
    const stored = new Map((await this.store.all()).map((token) => [token.hash, token]));
    for (const token of [...this.tokens.values()]) if (!stored.has(token.hash)) this.forget(token);
    for (const token of stored.values()) this.learn(token);
  }

  /** Of a token that has been issued, here or by another server. */
  learn(token: StoredToken): void {
    this.tokens.set(token.hash, token);
  }

  forget(token: StoredToken): void {
    if (this.tokens.delete(token.hash)) this.onRevoked(token.id);
  }

  knows(token: string): boolean {
    const hash = hashOf(token);
    return hash === this.ownerHash || this.tokens.has(hash);
  }

  authenticate(token: string | undefined): Grant {
    if (!token)
      throw new Refusal(
        401,
        'a token is needed: send "Authorization: Bearer TOKEN", or ?token= on a WebSocket',
      );
    const hash = hashOf(token);
    const grant = hash === this.ownerHash ? ({ id: 'owner', role: 'owner' } as const) : this.tokens.get(hash);
    if (!grant) throw new Refusal(401, 'this token is not valid');
    return grant;
  }

  list(score: string): StoredToken[] {
    return [...this.tokens.values()].filter((token) => token.score === score);
  }

  async issue(score: string, request: TokenRequest): Promise<{ token: string; stored: StoredToken }> {
    if (this.list(score).length >= LIMITS.tokensPerScore)
      throw new Refusal(409, `a score may have ${LIMITS.tokensPerScore} tokens at most; revoke some first`);
    const token = newToken();
    const id = randomBytes(6).toString('hex');
    const stored = { ...request, id, score, hash: hashOf(token), created: new Date().toISOString() };
    await this.store.add(stored);
    this.learn(stored);
    return { token, stored };
  }

  /** The token stops working before the disk is touched. */
  async revoke(score: string, id: string): Promise<void> {
    const token = this.list(score).find((each) => each.id === id);
    if (token) this.forget(token);
    // Asked even for an unknown id, so that a revocation that the disk refused can be repeated.
    if (!(await this.store.remove(score, id)))
      throw new Refusal(404, `this score has no token with the id ${quote(id)}`);
  }
}

/** The one check behind every route and message. `score` is the score that is asked about, if any is. */
export function authorize(grant: Grant, needs: Permission, score: string | undefined): void {
  if (score !== undefined && grant.score !== undefined && grant.score !== score)
    throw new Refusal(403, 'this token is for another score');
  if (!may(grant.role, needs))
    throw new Refusal(403, `the role ${quote(grant.role)} may not ${PERMISSIONS[needs]}`);
}

export const bearerToken = (header: string | undefined): string | undefined =>
  /^Bearer +(.+)$/i.exec(header ?? '')?.[1];
