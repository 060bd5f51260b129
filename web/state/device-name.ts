/** Names this browser for the computer's list of devices, as in "Safari on iPhone". */

type Signs = readonly (readonly [name: string, sign: RegExp])[];

/** The first match wins, since each browser also claims to be those below it. */
const BROWSERS: Signs = [
  ['Edge', /Edg/],
  ['Samsung Internet', /SamsungBrowser/],
  ['Firefox', /Firefox|FxiOS/],
  ['Chrome', /Chrome|CriOS/],
  ['Safari', /Safari/],
];
const SYSTEMS: Signs = [
  ['iPhone', /iPhone/],
  ['iPad', /iPad/],
  ['Android', /Android/],
  ['ChromeOS', /CrOS/],
  ['Mac', /Macintosh/],
  ['Windows', /Windows/],
  ['Linux', /Linux/],
];

export function deviceName(): string {
  const find = (signs: Signs) => signs.find(([, sign]) => sign.test(navigator.userAgent))?.[0];
  const browser = find(BROWSERS) ?? 'Browser';
  const system = find(SYSTEMS);
  // An iPad claims to be a Mac.
  if (system === 'Mac' && navigator.maxTouchPoints > 1) return `${browser} on iPad`;
  return system ? `${browser} on ${system}` : browser;
}
