/** The relay's HTTP side: it serves the app, and hands WebSockets to the router. */

import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import { systemClock } from '../protocol/clock.ts';
import type { Dispose } from '../protocol/emitter.ts';
import type { Link } from '../protocol/link.ts';
import { MAX_RELAYED_BYTES, SOCKET_PATHS } from '../protocol/relay.ts';
import { WebSocketLink } from '../protocol/websocket-link.ts';
import { serveFile } from './app-files.ts';
import { isOwnHost, isOwnOrigin, SECURITY_HEADERS } from './guard.ts';
import { Lobby } from './lobby.ts';
import { type Router, STRANGER_MS } from './router.ts';
import { CHANNEL_BYTES } from './trunk.ts';

/** Connections that are not WebSockets yet. A browser opens up to six. */
const MAX_HTTP_CONNECTIONS = 512;
/** Long enough to fetch the app over a very slow link. */
const HTTP_CONNECTION_MS = 5 * 60_000;
/** How often connections are checked for a request that never ends. */
const SWEEP_MS = 5000;

const SOCKET_OPTIONS = {
  noServer: true,
  maxPayload: CHANNEL_BYTES + MAX_RELAYED_BYTES,
  // Ciphertext does not compress.
  perMessageDeflate: false,
  autoPong: false,
  /** Milliseconds that a closing socket may take to flush. */
  closeTimeout: 2000,
};

export interface RelayOptions {
  router: Router;
  /** The folder of the built app. */
  app: string;
  /** Whether machines may join over the network. */
  machines?: boolean;
  /** The path of the app, with a slash at both ends. */
  base?: string;
  /** Names that the relay answers to, in lower case, beside IP addresses and `localhost`. */
  hosts?: readonly string[];
  /** Origins whose pages count as the relay's own. Any other gets smaller limits. */
  origins?: readonly string[];
}

export class RelayServer {
  private readonly http = createServer({
    requestTimeout: STRANGER_MS,
    connectionsCheckingInterval: SWEEP_MS,
  });
  private readonly sockets = new WebSocketServer(SOCKET_OPTIONS);
  private readonly lobby = new Lobby(systemClock, MAX_HTTP_CONNECTIONS, HTTP_CONNECTION_MS);
  private readonly leaveLobby = new WeakMap<Duplex, Dispose>();
  private readonly given: Required<RelayOptions>;
  private options: Required<RelayOptions>;

  constructor(options: RelayOptions) {
    this.given = { machines: false, base: '/', hosts: [], origins: [], ...options };
    this.options = this.given;
    this.http.on('connection', (socket) => {
      const leave = this.lobby.enter(() => socket.destroy());
      this.leaveLobby.set(socket, leave);
      socket.once('close', leave);
    });
    this.http.on('request', (request, response) =>
      this.respond(request, response).catch(() => response.destroy()),
    );
    this.http.on('upgrade', (request, socket, head) => this.upgrade(request, socket, head));
    // `listen` reports its own failure, and a failed accept costs only that connection.
    this.http.on('error', () => {});
  }

  /** Resolves with the port. After a failure it can be called again. */
  async listen(address: string, port: number): Promise<number> {
    await once(this.http.listen(port, address), 'listening');
    return (this.http.address() as AddressInfo).port;
  }

  /** Also serves the app as a proxy or a tunnel shows it at `url`, whether that rewrites requests or not. */
  answerAt(url: string): void {
    const { hostname, origin, pathname } = new URL(url);
    const { hosts, origins } = this.given;
    this.options = {
      ...this.given,
      base: pathname,
      hosts: [...hosts, hostname],
      origins: [...origins, origin],
    };
  }

  close(): void {
    this.http.close();
    this.http.closeAllConnections();
    for (const socket of this.sockets.clients) socket.terminate();
  }

  private async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { app, base, hosts } = this.options;
    const { host, path } = targetOf(request);
    const fail = (status: number, text: string, headers = {}): void => {
      response
        .writeHead(status, { 'content-type': 'text/plain; charset=utf-8', ...headers })
        .end(`${text}\n`);
    };
    if (!isOwnHost(host, hosts)) {
      return fail(
        421,
        'pocketty does not answer to this name. Use the address that `pocketty status` shows.',
      );
    }
    for (const [name, value] of Object.entries(SECURITY_HEADERS)) response.setHeader(name, value);
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      return fail(405, 'Only GET and HEAD are allowed.', { allow: 'GET, HEAD' });
    }
    if (`${path}/` === base) return fail(308, 'The app is one slash further.', { location: base });
    const file = this.below(path);
    if (file === undefined || !(await serveFile(app, file || 'index.html', request, response)))
      fail(404, 'Not found.');
  }

  private below(path: string): string | undefined {
    const base = [this.options.base, this.given.base].find((each) => path.startsWith(each));
    return base && path.slice(base.length);
  }

  private upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { router, machines, hosts, origins } = this.options;
    const { host, path } = targetOf(request);
    const isViewer = this.below(path) === SOCKET_PATHS.viewer;
    const isMachine = machines && this.below(path) === SOCKET_PATHS.machine;
    const foreign = !isOwnOrigin(request.headers.origin, host, origins);
    if (!isOwnHost(host, hosts) || (foreign && !isViewer)) {
      turnAway(socket, '403 Forbidden');
    } else if (!isViewer && !isMachine) {
      turnAway(socket, '404 Not Found');
    } else {
      this.sockets.handleUpgrade(request, socket, head, (webSocket) => {
        this.leaveLobby.get(socket)?.();
        if (isViewer) router.acceptViewer(linkOver(webSocket), request.socket.remoteAddress ?? '', foreign);
        else router.acceptMachine(linkOver(webSocket), host);
      });
    }
  }
}

const targetOf = ({ headers, url = '' }: IncomingMessage): { host: string; path: string } => ({
  host: headers.host?.toLowerCase() ?? '',
  path: url.split('?', 1)[0] ?? '',
});

function turnAway(socket: Duplex, status: string): void {
  socket.on('error', () => socket.destroy());
  socket.end(`HTTP/1.1 ${status}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n`, () => socket.destroy());
}

function linkOver(socket: WebSocket): Link {
  // Answering every ping would queue pongs without bound for a peer that does not read.
  socket.on('ping', (data) => socket.bufferedAmount === 0 && socket.pong(data));
  return new WebSocketLink(socket);
}
