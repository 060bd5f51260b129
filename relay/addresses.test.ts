import { expect, test } from 'vitest';
import { Addresses, hostsAt } from './addresses.ts';

test.each([
  ["a stranger's header is not believed", '192.0.2.1', '198.51.100.1', '192.0.2.1'],
  ['a proxy names its client', '::ffff:127.0.0.1', '192.0.2.1', '192.0.2.1'],
  ['what the client put before that is not believed', '::1', '10.0.0.1, 192.0.2.1', '192.0.2.1'],
  ['a chain of proxies is followed', '127.0.0.1', '198.51.100.1, 192.0.2.1:4711, 10.0.0.2', '192.0.2.1'],
  ['nonsense counts against the proxy', '127.0.0.1', '192.0.2.1, unknown', '127.0.0.1'],
  ['IPv6 counts by /64', '127.0.0.1', '[2001:db8:0:1:2:3:4:5]:80', '2001:db8:0:1::/64'],
  ['IPv4 on an IPv6 socket is not one /64', '::ffff:192.0.2.1', undefined, '192.0.2.1'],
])('%s', (_, peer, forwardedFor, client) => {
  expect(new Addresses(['loopback', '10.0.0.0/8']).clientOf(peer, forwardedFor)).toBe(client);
});

test("a relay's own address is spelled as a URL spells it", () => {
  expect(hostsAt('::ffff:192.0.2.1', 443, 'https')).toEqual(['192.0.2.1']);
  expect(hostsAt('::1', 8080, 'http')).toEqual(['[::1]:8080', 'localhost:8080']);
});
