/** Stand-ins for cloudflared and tailscale, which need their services. They print as those do, and carry nothing. */

import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Machine, temporaryFolder } from './machine.ts';

/** Each reads the files beside it, and notes its process and arguments when it starts to host. */
const SCRIPTS = {
  cloudflared: `
    echo "$$ $*" >> "$here/runs"
    say() { echo "2026-01-02T03:04:05Z $*" >&2; }
    say 'ERR Configuration file /dev/null was empty'
    [ -e "$here/silent" ] && exit 1
    if [ -e "$here/offline" ]; then
      echo 'failed to request quick Tunnel: Post "https://api.trycloudflare.com/tunnel": no such host' >&2
      exit 1
    fi
    say 'INF Requesting new quick Tunnel on trycloudflare.com...'
    say "$(printf '\\033[32mINF\\033[0m') |  https://run-$$.trycloudflare.com      |"
    trap 'say ERR Register tunnel error from server side error="Unauthorized: Tunnel not found"' USR1
    [ -e "$here/stubborn" ] && trap '' TERM
    say 'INF Registered tunnel connection connIndex=0 protocol=quic'
    while :; do /bin/sleep 1 & wait; done`,
  tailscale: `
    case "$*" in
      'status --json') echo "{\\"BackendState\\": \\"$(/bin/cat "$here/state" || echo Running)\\"}"; exit;;
      'serve status --json') /bin/cat "$here/served" || echo null; exit;;
    esac
    echo "$$ $*" >> "$here/runs"
    if [ -e "$here/denied" ]; then echo 'sending serve config: Access denied: serve config denied' >&2; exit 1; fi
    if [ -s "$here/disabled" ]; then
      printf '\\nFunnel is not enabled on your tailnet.\\nTo enable, visit:\\n\\n    https://login.tailscale.com/f/funnel?node=n1\\n\\n'
      while [ -s "$here/disabled" ]; do /bin/sleep 0.05; done
    fi
    [ "$1" = funnel ] && where='on the internet' || where='within your tailnet'
    port=":\${2#--https=}"
    printf 'Available %s:\\n\\nhttps://box.tail1.ts.net%s/\\n|-- proxy %s\\n\\nPress Ctrl+C to exit.\\n' "$where" "\${port#:443}" "$3"
    exec /bin/sleep 600`,
};

/** A machine with nothing on its PATH, so that no real tunnel can start, until `install()`. */
export function machineWith(name) {
  const folder = temporaryFolder();
  const machine = new Machine({ env: { PATH: folder } });
  const set = (file, content = '', mode = 0o600) => {
    writeFileSync(join(folder, 'next'), content, { mode });
    renameSync(join(folder, 'next'), join(folder, file));
  };
  const runs = join(folder, 'runs');
  return {
    machine,
    set,
    install: () => set(name, `#!/bin/sh\nhere='${folder}'${SCRIPTS[name]}\n`, 0o700),
    start: (...flags) => machine.pocketty(['start', '--tunnel', name, '--port', '0', ...flags]),
    status: async () => JSON.parse((await machine.pocketty(['status', '--json'])).stdout),
    runs: () =>
      [...(existsSync(runs) ? readFileSync(runs, 'utf8') : '').matchAll(/^(\d+) (.*)$/gm)].map(
        ([, pid, args]) => ({ pid: Number(pid), args }),
      ),
  };
}
