import { createHash, timingSafeEqual } from 'node:crypto';
import { ProxyError } from './errors.js';

export function checkToken(given: unknown, expected: string): void {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  if (typeof given === 'string' && timingSafeEqual(digest(given), digest(expected))) return;
  const message = `The "token" is ${given === undefined ? 'missing' : 'wrong'}. Put the one that attach-proxy was started with in the attach request.`;
  throw new ProxyError('usage', message);
}
