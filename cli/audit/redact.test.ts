import { expect, test } from 'vitest';
import { redact } from './redact.ts';

test.each([
  ['export OPENAI_API_KEY=hunter2 && ls', 'export OPENAI_API_KEY=§ && ls'],
  ['DB_PASSWORD="two words" psql', 'DB_PASSWORD=§ psql'],
  ['pocketty start --relay-key hunter2 --lan', 'pocketty start --relay-key § --lan'],
  ['login --token hunter2', 'login --token §'],
  ['{"client_secret": "hunter2"}', '{"client_secret": §'],
  ["curl -H 'Authorization: Basic aGk=' -u me:hunter2 x", "curl -H 'Authorization: §' -u me:§ x"],
  ['psql postgres://me:hun@ter2@db/app', 'psql postgres://me:§@db/app'],
  ['mysql -u root -phunter2 app', 'mysql -u root -p§ app'],
  ['open https://example.com/#ABCDE-FGHJK or ABCDE-FGHJK', 'open https://example.com/#§ or §'],
  [`echo ghp_${'a'.repeat(36)} AKIA${'A'.repeat(16)}`, 'echo § §'],
  ['cat\n-----BEGIN OPENSSH PRIVATE KEY-----\nabc', 'cat\n§'],
])('the secret in %j is taken out', (text, left) => {
  expect(redact(text)).toBe(left.replaceAll('§', '[redacted]'));
});

test.each([
  'git commit -m "Fix the token parser"',
  'mkdir -p a/b',
  'ssh -p 22 me@host',
  'cat secrets.md | wc',
])('%j is left alone', (text) => expect(redact(text)).toBe(text));
