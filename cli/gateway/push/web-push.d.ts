/** The part of `web-push` that we use. It ships no types. */

declare module 'web-push' {
  export function encrypt(
    p256dh: string,
    auth: string,
    payload: string,
    encoding: 'aes128gcm',
  ): { cipherText: Uint8Array };

  export function getVapidHeaders(
    audience: string,
    subject: string,
    publicKey: string,
    privateKey: string,
    encoding: 'aes128gcm',
    expiresAtSeconds: number,
  ): { Authorization: string };
}
