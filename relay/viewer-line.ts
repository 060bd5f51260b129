/** The relay's end of one viewer's link: it reads the dial, and then only passes messages on. */

import { check, decodeJson, encodeJson } from '../protocol/check.ts';
import type { Dispose } from '../protocol/emitter.ts';
import { Failure } from '../protocol/failure.ts';
import { Dial, MAX_OPENING_BYTES, MAX_RELAYED_BYTES, type Refusal } from '../protocol/relay.ts';
import { refused } from '../protocol/secure/refusal.ts';
import type { Destination } from './directory.ts';
import type { FlowLink } from './flow.ts';
import type { Lobby } from './lobby.ts';

/** What a viewer may send before it is admitted: a handshake, and the requests that do not wait for it. */
const STRANGER_BYTES = 128 * 1024;
const STRANGER_MESSAGES = 512;

/** Apart, so that no number of silent sockets can push out a viewer in the middle of its handshake. */
export interface Lobbies {
  /** Grouped by address. */
  silent: Lobby;
  /** Grouped by what they dialled. */
  dialled: Lobby;
}

export class ViewerLine {
  /** Absent once the machine has admitted the viewer. */
  private allowance: { bytes: number; messages: number } | undefined = {
    bytes: STRANGER_BYTES,
    messages: STRANGER_MESSAGES,
  };
  /** What followed the dial while the machine was being looked up. Absent before the dial. */
  private early: Uint8Array[] | undefined;
  private channel: FlowLink | undefined;
  private leaveLobby: Dispose;
  private closed = false;

  constructor(
    private readonly link: FlowLink,
    address: string,
    private readonly lobbies: Lobbies,
    private readonly find: (dial: Dial) => Promise<Destination>,
  ) {
    this.leaveLobby = lobbies.silent.enter(() => link.close(), address);
    link.listen({
      message: (message) => {
        try {
          this.receive(message);
        } catch (thrown) {
          this.refuse(thrown);
        }
      },
      closed: () => {
        this.closed = true;
        this.leaveLobby();
        this.channel?.close();
      },
    });
  }

  private receive(message: Uint8Array): void {
    if (message.length > (this.early ? MAX_RELAYED_BYTES : MAX_OPENING_BYTES)) throw refused('bad-frame');
    if (this.allowance) {
      this.allowance.bytes -= message.length;
      if (this.allowance.bytes < 0 || --this.allowance.messages < 0) throw refused('limit');
    }
    if (this.channel) this.forward(message, this.channel);
    else if (this.early) this.early.push(message);
    else this.dial(check(Dial, decodeJson(message, 'The dial'), 'The dial'));
  }

  /** Only this way waits: pausing a machine for one slow viewer would stall its others. */
  private forward(message: Uint8Array, channel: FlowLink): void {
    channel.send(message);
    const backlog = channel.backlog?.();
    if (backlog) this.link.pauseUntil?.(backlog);
  }

  private dial(dial: Dial): void {
    this.early = [];
    this.leaveLobby();
    const target = 'machine' in dial ? dial.machine : dial.route;
    this.leaveLobby = this.lobbies.dialled.enter(() => this.link.close(), target);
    this.find(dial)
      .then((machine) => this.closed || this.join(machine))
      .catch((thrown: unknown) => this.refuse(thrown));
  }

  private join(machine: Destination): void {
    const channel = machine.connect(() => {
      this.allowance = undefined;
      this.leaveLobby();
    });
    this.channel = channel;
    channel.listen({ message: (message) => this.link.send(message), closed: () => this.link.close() });
    for (const message of this.early?.splice(0) ?? []) channel.send(message);
  }

  private refuse(thrown: unknown): void {
    const refusal: Refusal = { type: 'refuse', code: Failure.from(thrown).code };
    // Once joined, the viewer may be expecting ciphertext.
    if (!this.channel) this.link.send(encodeJson(refusal));
    this.link.close();
  }
}
