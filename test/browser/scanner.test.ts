import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { encode } from 'uqr';
import { expect, onTestFinished, test } from 'vitest';
import { findBrowser } from '../../scripts/find-browser.js';
import { FLAGS, INSECURE_ADDRESS, openPhone } from '../harness/browser.ts';
import { startMachine, temporaryFolder } from '../harness/machine.ts';

const SIDE = 480;

/** Writes one frame of grey video that shows `text` as a QR code. Chromium reads it each time the camera opens. */
function film(path, text) {
  const { data, size } = encode(text, { border: 8 });
  const module = (pixel) => Math.floor((pixel * size) / SIDE);
  const frame = Buffer.alloc(SIDE * SIDE * 1.5, 128);
  for (let at = 0; at < SIDE * SIDE; at++)
    frame[at] = data[module(Math.floor(at / SIDE))][module(at % SIDE)] ? 30 : 220;
  writeFileSync(
    path,
    Buffer.concat([Buffer.from(`YUV4MPEG2 W${SIDE} H${SIDE} F5:1 Ip C420jpeg\nFRAME\n`), frame]),
  );
}

test('the scanner passes over a stray QR code, pairs by a link, and releases the camera each time', async () => {
  const [first, second] = await Promise.all([startMachine(), startMachine()]);
  const video = join(temporaryFolder(), 'camera.y4m');
  film(video, 'a menu');
  const browser = await chromium.launch({
    executablePath: findBrowser(),
    args: [...FLAGS, '--use-fake-device-for-media-stream', `--use-file-for-fake-video-capture=${video}`],
  });
  onTestFinished(() => browser.close());
  const phone = await openPhone({ browser });
  await phone.page.addInitScript(() => {
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    globalThis.streams = [];
    navigator.mediaDevices.getUserMedia = async (wanted) => streams[streams.push(await open(wanted)) - 1];
  });
  const cameras = () => phone.page.evaluate(() => streams.map(({ active }) => active));
  await phone.page.goto(first.url);

  await phone.page.context().grantPermissions([]);
  await phone.tap('Scan the QR code');
  await phone.says('The camera is blocked');
  await phone.tap('Type the code');

  await phone.page.context().grantPermissions(['camera']);
  await phone.tap('Scan the QR code');
  await phone.says('not a pairing link');
  expect(await cameras()).toEqual([true]);
  await phone.tap('Cancel');
  await expect.poll(cameras).toEqual([false]);

  film(video, (await second.code()).url);
  await phone.tap('Scan the QR code');
  await expect.poll(async () => (await phone.stored())?.machines[0]?.credential.url).toBe(second.url);
  await expect.poll(cameras).toEqual([false, false]);
});

test('with no camera, on plain HTTP and in an iPhone’s browser, the screen says what to do', async () => {
  const { url } = await startMachine();
  const phone = await openPhone();
  await phone.page.addInitScript(() => {
    navigator.standalone = false;
    // Whoever runs the tests may have a real one.
    if (isSecureContext)
      navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', 'NotFoundError'));
  });
  await phone.page.goto(url);
  await phone.says('That app pairs on its own');
  await phone.tap('Scan the QR code');
  await phone.says('No camera was found');

  await phone.page.goto(url.replace(/\/\/[^:]+/, `//[${INSECURE_ADDRESS}]`));
  await phone.tap('Scan the QR code');
  await phone.says('no camera on plain HTTP');
});
