import { expect, test } from 'vitest';
import { FakeClock } from '../../../test/harness/clock.ts';
import { Gestures, HOLD_MS } from './gestures.ts';

/** `room` is how many pixels can be scrolled before the end. */
function recognizer(room = Number.POSITIVE_INFINITY) {
  const clock = new FakeClock();
  const seen = { events: [], scrolled: 0 };
  const gestures = new Gestures(clock, {
    tap: () => seen.events.push('tap'),
    hold: () => seen.events.push('hold'),
    stretch: ({ x }) => seen.events.push(`stretch ${x}`),
    swipe: (direction) => seen.events.push(direction),
    pinch: (scale) => seen.events.push(`pinch ${scale}`),
    pinchEnd: () => seen.events.push('rest'),
    scroll(_, pixels) {
      if (Math.abs(seen.scrolled) >= room) return false;
      seen.scrolled += pixels;
      return true;
    },
  });
  const touch = (...fingers) =>
    gestures.touch(
      fingers.map(([x, y]) => ({ x, y })),
      clock.now(),
    );
  const drag = (dx, dy, ms, pauseMs = 0) => {
    touch([0, 0]);
    for (let step = 1; step <= 10; step++) {
      clock.advance(ms / 10);
      touch([(dx * step) / 10, (dy * step) / 10]);
    }
    clock.advance(pauseMs);
    touch();
  };
  return { clock, seen, gestures, touch, drag };
}

test('a finger that trembles still taps', () => {
  const { seen, drag } = recognizer();
  drag(4, 4, 100);
  expect(seen).toEqual({ events: ['tap'], scrolled: 0 });
});

test('a hold stretches once the finger really moves, and neither taps nor scrolls', () => {
  const { seen, clock, touch } = recognizer();
  touch([0, 0]);
  clock.advance(HOLD_MS);
  touch([3, 0]);
  touch([50, 0]);
  touch();
  expect(seen).toEqual({ events: ['hold', 'stretch 50'], scrolled: 0 });
});

test('a flick coasts to a halt, and a drag that pauses before it lifts does not coast', () => {
  const [flick, pause] = [recognizer(), recognizer()];
  flick.drag(0, -200, 100);
  pause.drag(0, -200, 100, 150);
  for (const { clock } of [flick, pause]) clock.advance(5000);
  expect(flick.seen.scrolled).toBeGreaterThan(800);
  expect(flick.clock.timers.size).toBe(0);
  expect(pause.seen.scrolled).toBe(200);
});

test('a touch that stops the coasting is no tap', () => {
  const { seen, clock, touch, drag } = recognizer();
  drag(0, -200, 100);
  touch([0, 0]);
  touch();
  clock.advance(5000);
  expect(seen).toEqual({ events: [], scrolled: 200 });
});

test.each([
  ['to the left', 0, [-120, 10, 100], ['left']],
  ['to the right', 0, [120, 10, 100], ['right']],
  ['that pans to the edge first', 30, [-120, 10, 100], []],
  ['that is slow', 0, [-120, 10, 1000], []],
  ['that is short', 0, [-40, 0, 30], []],
  ['that is diagonal', 0, [-120, 100, 100], []],
])('only a clear flick is a swipe: one %s', (_, room, motion, events) => {
  const { seen, drag } = recognizer(room);
  drag(...motion);
  expect(seen.events).toEqual(events);
});

test('a pinch comes to rest once, and its last finger does nothing', () => {
  const { seen, clock, touch } = recognizer();
  touch([0, 0]);
  touch([0, 0], [100, 0]);
  touch([0, 0], [200, 0]);
  touch([0, 0]);
  touch([0, 90]);
  clock.advance(HOLD_MS);
  touch();
  expect(seen).toEqual({ events: ['pinch 2', 'rest'], scrolled: 0 });
});

test('a touch that the system takes away does nothing', () => {
  const { seen, clock, gestures, touch } = recognizer();
  touch([0, 0]);
  gestures.cancel();
  clock.advance(HOLD_MS);
  expect(seen.events).toEqual([]);
});
