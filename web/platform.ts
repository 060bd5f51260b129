/** How the app reaches a computer: the browser's WebSocket and WebRTC. */

import { systemClock, Timer } from '../protocol/clock.ts';
import { Failure } from '../protocol/failure.ts';
import { BaseLink, type Link, linkClosed } from '../protocol/link.ts';
import { createBrowserPeer } from './browser-peer.ts';

/** After a spell in the background, a phone's socket can stay in CONNECTING for good. */
const CONNECT_TIMEOUT_MS = 8000;

const unreachable = (code: 'offline' | 'timeout'): Failure =>
  new Failure(code, 'The computer cannot be reached. Check the network, and that pocketty is running.');

class BrowserSocket extends BaseLink {
  private readonly socket: WebSocket;
  private readonly connectTimer = new Timer(systemClock, () => this.end(unreachable('timeout')));
  /** What was sent before the socket opened. It is gone from then on. */
  private queue: Uint8Array[] | undefined = [];

  constructor(url: string) {
    super();
    this.socket = new WebSocket(url);
    this.socket.binaryType = 'arraybuffer';
    this.socket.onopen = () => this.opened();
    this.socket.onmessage = ({ data }) => data instanceof ArrayBuffer && this.deliver(new Uint8Array(data));
    this.socket.onclose = () => this.end(this.queue ? unreachable('offline') : linkClosed());
    this.connectTimer.start(CONNECT_TIMEOUT_MS);
  }

  send(message: Uint8Array): void {
    if (!this.open) return;
    if (this.queue) this.queue.push(message);
    else if (this.socket.readyState === WebSocket.OPEN) this.socket.send(message as Uint8Array<ArrayBuffer>);
  }

  protected release(): void {
    this.connectTimer.stop();
    this.socket.close();
  }

  private opened(): void {
    const { queue = [] } = this;
    this.queue = undefined;
    this.connectTimer.stop();
    for (const message of queue) this.send(message);
  }
}

export const browserPlatform = {
  openSocket: (url: string): Link => new BrowserSocket(url),
  createPeer: createBrowserPeer,
};
