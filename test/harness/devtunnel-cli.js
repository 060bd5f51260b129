/** Stands in for the devtunnel program, as documented. The service is a JSON file, named first. */

import { randomBytes } from 'node:crypto';
import { appendFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';

const [file, ...args] = process.argv.slice(2);
const service = JSON.parse(readFileSync(file, 'utf8'));
const words = args.filter((_, index) => !args.slice(0, index + 1).some((arg) => arg.startsWith('-')));
const option = (name) => args[args.indexOf(name) + 1];
const command = words.splice(0, ['user', 'port', 'access'].includes(words[0]) ? 2 : 1).join(' ');
const number = args.includes('--port-number') ? Number(option('--port-number')) : undefined;
const name = () => randomBytes(4).toString('hex');

function fail(code, message) {
  console.error(message);
  process.exit(code);
}

function save() {
  writeFileSync(`${file}.${process.pid}`, JSON.stringify(service));
  renameSync(`${file}.${process.pid}`, file);
}

const tunnel = () =>
  service.tunnels.find(({ tunnelId }) => tunnelId === words[0]) ?? fail(2, 'Tunnel not found.');
const port = () => tunnel().ports.find((each) => each.portNumber === number) ?? fail(2, 'Port not found.');
const describe = ({ tunnelId, labels, host }) => ({ tunnelId, labels, hostConnections: host ? 1 : 0 });

function change(act) {
  const result = act();
  save();
  return result ?? {};
}

const COMMANDS = {
  'user show': () =>
    service.loggedIn ? { status: 'Logged in', provider: 'github' } : { status: 'Not logged in' },
  list: () => ({
    tunnels: service.tunnels.filter(({ labels }) => labels.includes(option('--labels'))).map(describe),
  }),
  show: () => ({
    tunnel: { ...describe(tunnel()), ports: tunnel().ports.map(({ portNumber }) => ({ portNumber })) },
  }),
  create: () =>
    change(() => {
      const made = { tunnelId: `${name()}.usw2`, slug: name(), labels: [option('--labels')], ports: [] };
      service.tunnels.push(made);
      return { tunnel: describe(made) };
    }),
  'port create': () =>
    change(() => {
      if (tunnel().ports.some((each) => each.portNumber === number))
        fail(1, 'Conflict with existing entity.');
      tunnel().ports.push({ portNumber: number });
    }),
  'port delete': () => change(() => void tunnel().ports.splice(tunnel().ports.indexOf(port()), 1)),
  'access reset': () => change(() => void Object.assign(number ? port() : tunnel(), { anonymous: false })),
  'access create': () =>
    change(() => void Object.assign(number ? port() : tunnel(), { anonymous: args.includes('--anonymous') })),
};

function host() {
  const { tunnelId, slug, ports, anonymous } = tunnel();
  change(() => {
    Object.assign(tunnel(), {
      host: process.pid,
      hostedOpenly: !!anonymous || ports.some((each) => each.anonymous),
    });
  });
  process.on('SIGUSR2', () => console.log('Connection to host tunnel relay closed. Connection lost.'));
  process.on('SIGHUP', () => console.log('Connection to host tunnel relay restored.'));
  for (const { portNumber } of ports) {
    console.log(`Hosting port: ${portNumber}`);
    console.log(`Connect via browser: \x1b[36mhttps://${slug}-${portNumber}.usw2.devtunnels.ms\x1b[0m`);
    console.log(`Inspect network activity: https://${slug}-${portNumber}-inspect.usw2.devtunnels.ms`);
  }
  console.log(`\nReady to accept connections for tunnel: ${tunnelId}`);
  setInterval(() => {}, 60_000);
}

appendFileSync(`${file}.calls`, `${command}\n`);
if (!service.loggedIn && command !== 'user show') fail(3, 'Login token expired.');
if (service.failures[command]) fail(1, service.failures[command]);
if (command === 'host') host();
else if (COMMANDS[command] && args.includes('--json'))
  console.log(JSON.stringify(COMMANDS[command](), null, 2));
else fail(1, `Unrecognized command or argument '${command}'.`);
