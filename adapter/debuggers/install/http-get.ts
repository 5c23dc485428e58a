import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { getProxyForUrl } from 'proxy-from-env';
import { messageOf } from '../../../protocol/errors.js';

const mostRedirects = 10;

/** Resolves with a successful response. Unlike Node 20's `fetch`, it honours HTTPS_PROXY, HTTP_PROXY and NO_PROXY. */
export async function httpGet(url: URL, signal: AbortSignal, redirects = 0): Promise<IncomingMessage> {
  const proxy = proxyFor(url);
  // These imports are dynamic because the bundler would hoist static imports, which would slow every command's start.
  const { get } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const agent = proxy && new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, { signal });
  // Errors name only the proxy's host, since its full URL may contain a password.
  const failure = (reason: string): Error => new Error(proxy ? `${reason}, by way of the proxy ${proxy.host}` : reason);

  const request = get(url, { agent, signal, headers: { 'user-agent': 'attach-proxy' } }).on('error', () => {});
  const [response] = (await once(request, 'response', { signal }).catch((error: unknown) => {
    throw failure(messageOf(error));
  })) as [IncomingMessage];
  const { statusCode = 0, statusMessage, headers } = response;
  if (statusCode === 200) return response;

  response.destroy();
  const isRedirect = statusCode >= 300 && statusCode < 400;
  if (!isRedirect || !headers.location) throw failure(`the server answered ${statusCode} ${statusMessage}`);
  if (redirects === mostRedirects) throw failure('it redirects without end');
  return httpGet(new URL(headers.location, url), signal, redirects + 1);
}

function proxyFor(url: URL): URL | undefined {
  const given = getProxyForUrl(url.href);
  if (!given) return undefined;
  const proxy = URL.canParse(given) ? new URL(given) : undefined;
  if (proxy?.protocol === 'http:' || proxy?.protocol === 'https:') return proxy;
  throw new Error(
    'the proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY must be written as http://HOST:PORT, or be switched off by NO_PROXY=*',
  );
}
