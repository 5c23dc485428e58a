import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import { httpGet } from './http-get.js';
import type { Release } from './releases.js';

export interface DownloadObserver {
  onProgress(bytes: number, total: number | undefined): void;
  signal: AbortSignal;
}

/** A generous limit on a download. The real archives are a few megabytes. */
const mostBytes = 200 * 1024 * 1024;
const silenceSeconds = 60;

/** Copies the release's archive to `file`. Rejects unless the archive has the pinned SHA-256 sum. */
export async function download({ source, sha256 }: Release, file: string, following: DownloadObserver): Promise<void> {
  const hash = createHash('sha256');
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), silenceSeconds * 1000);
  const signal = AbortSignal.any([following.signal, silence.signal]);

  async function* counted(): AsyncGenerator<Uint8Array> {
    const { chunks, total } = await open(source, signal);
    let bytes = 0;
    for await (const chunk of chunks) {
      if ((bytes += chunk.length) > mostBytes) throw new Error('it is far larger than any release');
      timer.refresh();
      hash.update(chunk);
      following.onProgress(bytes, total);
      yield chunk;
    }
  }

  try {
    await pipeline(counted, createWriteStream(file), { signal });
  } catch (error) {
    const reason = silence.signal.aborted ? `nothing came for ${silenceSeconds} s` : messageOf(error);
    const cure = 'Try again, or get the archive another way and name it with --from FILE.';
    throw new ProxyError('install-failed', `Cannot get ${source}: ${reason}. ${cure}`, { cause: error });
  } finally {
    clearTimeout(timer);
  }

  const actual = hash.digest('hex');
  if (actual === sha256) return;
  const message = `${source} is not the pinned release, so it was not unpacked. Its SHA-256 sum is ${actual}, and should be ${sha256}. Try again, or get the archive another way and name it with --from FILE.`;
  throw new ProxyError('install-failed', message);
}

async function open(
  source: string,
  signal: AbortSignal,
): Promise<{ chunks: AsyncIterable<Uint8Array>; total?: number }> {
  if (!/^https?:\/\//i.test(source)) return { chunks: createReadStream(source) };
  const response = await httpGet(new URL(source), signal);
  return { chunks: response, total: Number(response.headers['content-length']) || undefined };
}
