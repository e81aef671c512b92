import { quote } from '@attacca/core';

/** What the network's own errors mean to whoever runs a stage. */
const PLAIN_WORDS: [RegExp, string][] = [
  [
    /EPROTO|wrong version number|packet length too long/,
    'the server does not use TLS; write its address with http://',
  ],
  [
    /self.signed|unable to verify|unable to get local issuer/,
    "the server's certificate is not trusted here; name its file in NODE_EXTRA_CA_CERTS",
  ],
  [/altnames/, "the server's certificate is not for this address"],
  [/certificate has expired/, "the server's certificate has expired"],
  [/ECONNREFUSED/, 'no server is running at this address and port'],
  [/ENOTFOUND|EAI_AGAIN/, 'no machine of this name can be found'],
  [/EHOSTUNREACH|ENETUNREACH|ETIMEDOUT/, "the server's machine cannot be reached"],
  [/socket hang up|ECONNRESET/, 'the server hung up; if it uses TLS, write its address with https://'],
];

/** `ws` reports a refused upgrade by its status alone. A `hopeless` link is not worth trying again. */
export function explain(reason: string, score: string): { text: string; hopeless: boolean } {
  const status = /^Unexpected server response: (\d+)/.exec(reason)?.[1];
  if (status === '401') return { text: 'the server does not accept this token', hopeless: true };
  if (status === '403')
    return { text: `this token is for another score than ${quote(score)}; check --score`, hopeless: true };
  if (status === '404') return { text: `the server has no score ${quote(score)}`, hopeless: false };
  return { text: PLAIN_WORDS.find(([pattern]) => pattern.test(reason))?.[1] ?? reason, hopeless: false };
}
