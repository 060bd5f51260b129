/** Trades a pairing code for this device's own credential. */

import { randomBytes, toBase64Url } from '../bytes.ts';
import { Failure } from '../failure.ts';
import { MAX_NAME_LENGTH, PROTOCOL_VERSION } from '../limits.ts';
import { parseCode, routeOf } from '../secure/code.ts';
import { Exchange } from '../secure/exchange.ts';
import {
  type Enrol,
  Enrolment,
  noiseFromCpace,
  Offer,
  SESSION_BYTES,
  startCpace,
} from '../secure/handshake.ts';
import { plainLine } from '../text.ts';
import { Call } from './call.ts';
import type { Credential } from './credential.ts';
import type { Platform } from './platform.ts';

export interface PairOptions {
  /** The app's base URL, ending in a slash. */
  url: string;
  /** As it was typed. */
  code: string;
  deviceName: string;
  platform: Platform;
}

export async function pair({ url, code: typed, deviceName, platform }: PairOptions): Promise<Credential> {
  const code = parseCode(typed);
  const route = routeOf(code);
  const call = new Call(platform, url, { type: 'dial', route });
  return call.complete(async () => {
    const session = randomBytes(SESSION_BYTES);
    const cpace = startCpace(code, session);
    call.say({
      type: 'pair',
      protocol: PROTOCOL_VERSION,
      route,
      session: toBase64Url(session),
      point: toBase64Url(cpace.point),
    });
    const { machine, point } = await call.answer(Offer);
    const noise = noiseFromCpace('viewer', cpace, point, machine);
    call.say({ type: 'confirm', noise: toBase64Url(noise.write()) });

    const inside = new Exchange<Enrol>(await call.accepted(noise));
    inside.say({ type: 'enrol', name: plainLine(deviceName, MAX_NAME_LENGTH) });
    const enrolment = await inside.hear(Enrolment);
    call.hangUp();
    if (enrolment.type === 'failed') throw Failure.fromData(enrolment.error);
    const { machineName, device, secret } = enrolment;
    return { url, machine, machineName: plainLine(machineName, MAX_NAME_LENGTH), device, secret };
  });
}
