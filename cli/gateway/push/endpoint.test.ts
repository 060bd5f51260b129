import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { isPublicAddress, parseEndpoint, post } from './endpoint.ts';

test('only addresses of the public internet count as public', () => {
  const inner = `0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.2 169.254.1.1 172.16.0.1 192.168.1.1 198.18.0.1 224.0.0.1
    255.255.255.255 :: ::1 ::7f00:1 ::ffff:10.0.0.1 fe80::1 fd00::1 ff02::1 64:ff9b::a00:1 2002:a00:1::`;
  expect(inner.split(/\s+/).filter(isPublicAddress)).toEqual([]);
  expect(['17.1.2.3', '2620:149::1', '64:ff9b::1101:203'].every(isPublicAddress)).toBe(true);
});

test.each([
  'http://push.example.com/a',
  'https://user@push.example.com/a',
  'https://localhost./a',
  'https://printer.local/a',
  'https://router/a',
  'https://2130706433/a',
  'https://[::ffff:7f00:1]/a',
  'not a URL',
])('%s is refused as an endpoint', (endpoint) => {
  expect(() => parseEndpoint(endpoint)).toThrow('public HTTPS');
});

test('the opt-in for tests opens one loopback origin and nothing else', () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('POCKETTY_TEST_PUSH_ORIGIN', 'http://127.0.0.1:4000');
  expect(parseEndpoint('http://127.0.0.1:4000/a').port).toBe('4000');
  expect(() => parseEndpoint('http://127.0.0.1:4001/a')).toThrow();
  vi.stubEnv('POCKETTY_TEST_PUSH_ORIGIN', 'http://10.0.0.1');
  expect(() => parseEndpoint('http://10.0.0.1/a')).toThrow();
});

test('a public name that resolves to this computer is never connected to', async () => {
  const connected = vi.fn((socket) => socket.destroy());
  const server = createServer(connected).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const resolve = vi.fn(async () => [{ address: '127.0.0.1', family: 4 }]);
  const endpoint = `https://push.example.com:${server.address().port}/a`;
  await expect(post(endpoint, {}, new Uint8Array(), resolve)).rejects.toThrow('public HTTPS');
  expect(resolve).toHaveBeenCalledOnce();
  expect(connected).not.toHaveBeenCalled();
});
