import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ProxyError } from '../../protocol/errors.js';
import { encodeFrame, FrameDecoder, limits } from '../../protocol/framing.js';
import { seeded } from '../support/properties.js';

const decode = (...chunks: (string | Buffer)[]) => {
  const decoder = new FrameDecoder();
  return chunks.flatMap((chunk) => [...decoder.push(Buffer.from(chunk))]);
};
const frame = (json: string) => `Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`;
const event = '{"type":"event","event":"x"}';

test('any messages come out the same, however their bytes are split', () => {
  const message = fc.record({
    seq: fc.nat(),
    type: fc.constant('request'),
    command: fc.string({ unit: 'grapheme' }),
    arguments: fc.jsonValue({ stringUnit: 'grapheme' }),
  });
  fc.assert(
    fc.property(fc.array(message, { maxLength: 5 }), fc.array(fc.nat()), (messages, cuts) => {
      const bytes = Buffer.from(messages.map(encodeFrame).join(''));
      const edges = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
      const chunks = edges.slice(1).map((end, index) => bytes.subarray(edges[index], end));
      expect(JSON.stringify(decode(...chunks))).toBe(JSON.stringify(messages));
    }),
    seeded(),
  );
});

test('any bytes give messages or a protocol error, and nothing else', () => {
  const piece = fc.oneof(
    fc.string(),
    fc.json().map(frame),
    fc.constantFrom('Content-Length:', '\r\n', '7', frame(event)),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      try {
        for (const message of decode(...pieces)) expect(message.type).toBe('event');
      } catch (error) {
        expect(error).toBeInstanceOf(ProxyError);
      }
    }),
    seeded(),
  );
});

test('other headers, any letter case and bare line feeds are accepted', () => {
  expect(decode(`Content-Type: json\ncontent-length:${event.length}\n\n${event}`)).toEqual([JSON.parse(event)]);
});

test('brackets in strings do not count as nesting', () => {
  const body = `\\"${'['.repeat(limits.nesting + 1)}`;
  expect(decode(frame(JSON.stringify({ type: 'event', event: 'x', body })))).toMatchObject([{ body }]);
});

test.for([
  [
    'a frame past the limit, before its body',
    `Content-Length: ${limits.frameBytes + 1}\r\n`,
    /longer than 33554432 bytes/,
  ],
  ['a header past the limit, before its end', 'x'.repeat(limits.headerBytes + 1), /header is longer than 8192 bytes/],
  ['endless blank lines', '\r\n'.repeat(limits.headerBytes), /header is longer/],
  ['nesting past the limit', frame('['.repeat(100_000)), /nests deeper than 200/],
  ['a length that is no number', 'Content-Length: -1\r\n', /positive number, not "-1"/],
  ['HTTP', 'POST / HTTP/1.1\r\n', /expected a Content-Length header, but got "POST/],
  ['broken JSON', frame('{oops'), /in JSON, but got "{oops"/],
  ['JSON that is no message', frame('null'), /request, response or event/],
] as const)('it refuses %s', ([, input, message]) => {
  expect(() => decode(input)).toThrow(message);
});
