/** What one instance publishes to another: a kind, a channel, the frame's place in it, and a payload. */

const KINDS = [
  /** A viewer wants a channel. The payload is the sender's id, a space, and the name that was dialled. */
  'open',
  'data',
  /** The sender has read another step of the data. */
  'read',
  /** The machine has admitted the viewer. */
  'admit',
  'close',
  /** On no channel: the sender has taken over the name in the payload. */
  'taken',
] as const;

/** A channel's id is random, so that two instances need not agree on it. */
export const CHANNEL_ID_BYTES = 12;
const SEQUENCE_AT = 1 + CHANNEL_ID_BYTES;
const PAYLOAD_AT = SEQUENCE_AT + 4;

export interface Frame {
  kind: (typeof KINDS)[number];
  /** In hex. */
  channel: string;
  /** Counts from 0 in each direction, starting after `open`. */
  sequence: number;
  payload: Uint8Array;
}

export function encodeFrame({ kind, channel, sequence, payload }: Frame): Buffer {
  const bytes = Buffer.allocUnsafe(PAYLOAD_AT + payload.length).fill(0, 0, PAYLOAD_AT);
  bytes.writeUInt8(KINDS.indexOf(kind));
  bytes.write(channel, 1, 'hex');
  bytes.writeUInt32BE(sequence, SEQUENCE_AT);
  bytes.set(payload, PAYLOAD_AT);
  return bytes;
}

export function decodeFrame(bytes: Buffer): Frame | undefined {
  const kind = bytes.length >= PAYLOAD_AT ? KINDS[bytes.readUInt8()] : undefined;
  return (
    kind && {
      kind,
      channel: bytes.toString('hex', 1, SEQUENCE_AT),
      sequence: bytes.readUInt32BE(SEQUENCE_AT),
      payload: bytes.subarray(PAYLOAD_AT),
    }
  );
}
