import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import path from 'node:path';
import { expect, test } from 'vitest';
import { startCli } from '../../support/cli.js';
import { listenForTest } from '../../support/mirror.js';
import { useSandbox } from '../../support/use-sandbox.js';

const archive = 'not the release';
/** The expected checksum is fixed, so the install fails. The checksum in its error shows that the archive arrived. */
const arrived = `Its SHA-256 sum is ${createHash('sha256').update(archive).digest('hex')}`;

/** A mirror that speaks TLS and redirects once, and a proxy that leads to nothing else. */
async function setUp(proxyAnswer = '200 OK') {
  const sandbox = useSandbox();
  const pem = path.join(sandbox.folder, 'mirror.pem');
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
  execFileSync('openssl', [...request.split(' '), '-keyout', pem, '-out', `${pem}.crt`], { stdio: 'pipe' });
  const mirror = https.createServer(
    { key: readFileSync(pem), cert: readFileSync(`${pem}.crt`) },
    ({ url }, response) =>
      url === '/moved' ? response.end(archive) : response.writeHead(302, { location: '/moved' }).end(),
  );
  const mirrorPort = await listenForTest(mirror);

  const tunnels: { to?: string; login?: string }[] = [];
  const proxy = http.createServer().on('connect', ({ url, headers }, client) => {
    tunnels.push({ to: url, login: headers['proxy-authorization'] });
    client.on('error', () => {}).write(`HTTP/1.1 ${proxyAnswer}\r\n\r\n`);
    if (!proxyAnswer.startsWith('200')) return void client.end();
    client.pipe(net.connect(mirrorPort, '127.0.0.1').on('error', () => {})).pipe(client);
  });
  const proxyHost = `127.0.0.1:${await listenForTest(proxy)}`;

  const install = async (variables: NodeJS.ProcessEnv) => {
    const args = ['install', 'netcoredbg', '--from', `https://localhost:${mirrorPort}/netcoredbg.tar.gz`];
    const inherited = Object.keys(process.env).filter((name) => /_proxy$/i.test(name));
    const unset = Object.fromEntries(inherited.map((name) => [name, undefined]));
    const env = { ...unset, NODE_EXTRA_CA_CERTS: `${pem}.crt`, ...variables };
    return (await startCli(sandbox, args, { env }).ended).stderr;
  };
  return { install, tunnels, proxyHost, mirrorHost: `localhost:${mirrorPort}` };
}

test('the download and its redirects go through HTTPS_PROXY, with its login', async () => {
  const { install, tunnels, proxyHost, mirrorHost } = await setUp();
  expect(await install({ HTTPS_PROXY: `http://me:secret@${proxyHost}` })).toContain(arrived);
  expect(tunnels).toEqual(Array(2).fill({ to: mirrorHost, login: `Basic ${btoa('me:secret')}` }));
});

test('a host in NO_PROXY is reached directly', async () => {
  const { install, tunnels, proxyHost } = await setUp();
  expect(await install({ HTTPS_PROXY: `http://${proxyHost}`, NO_PROXY: 'other.test,localhost' })).toContain(arrived);
  expect(tunnels).toEqual([]);
});

test('a proxy that refuses is named, without its password', async () => {
  const { install, proxyHost } = await setUp('407 Proxy Authentication Required');
  const said = await install({ https_proxy: `http://me:secret@${proxyHost}` });
  expect(said).toContain(`407 Proxy Authentication Required, by way of the proxy ${proxyHost}.`);
  expect(said).not.toContain('secret');
});

test('a proxy of another kind is refused, and not gone round', async () => {
  const { install, proxyHost } = await setUp();
  expect(await install({ HTTPS_PROXY: `socks5://${proxyHost}` })).toContain('must be written as http://HOST:PORT');
});
