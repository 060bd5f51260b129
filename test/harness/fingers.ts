/** Real touch events on a phone's terminal. They carry their own times, so a busy machine changes no speed. */

const STEPS = 6;
const STEP_SECONDS = 0.016;

const between = (from, to, part) => ({
  x: from.x + (to.x - from.x) * part,
  y: from.y + (to.y - from.y) * part,
});

export async function fingersOn(phone) {
  const devtools = await phone.page.context().newCDPSession(phone.page);
  let timestamp = 0;
  const send = (type, points = []) => {
    timestamp = type === 'touchStart' ? Date.now() / 1000 : timestamp + STEP_SECONDS;
    const touchPoints = points.map((point, id) => ({ ...point, id }));
    return devtools.send('Input.dispatchTouchEvent', { type, touchPoints, timestamp });
  };
  /** Each path is a finger's start and end. The first move waits for nothing, or a slow page would see a hold. */
  const trace = async (...paths) => {
    const at = (step) => paths.map(([from, to]) => between(from, to, step / STEPS));
    await Promise.all([send('touchStart', at(0)), send('touchMove', at(1))]);
    for (let step = 2; step <= STEPS; step++) await send('touchMove', at(step));
  };
  const fromMiddle = async (dx, dy) => {
    const { x, y, width, height } = await phone.frame.boundingBox();
    return { x: x + width / 2 + dx, y: y + height / 2 + dy };
  };

  return {
    /** The middle of a cell on show, counted from 0. */
    async cell(column, row) {
      const { left, top, width, height } = await phone.terminal(({ screenElement, dimensions }) => {
        const { left, top } = screenElement.getBoundingClientRect();
        return { left, top, ...dimensions.css.cell };
      });
      return { x: left + (column + 0.5) * width, y: top + (row + 0.5) * height };
    },
    tap: ({ x, y }) => phone.page.touchscreen.tap(x, y),
    /** Lifts at full speed. */
    async flick(dx, dy) {
      await trace([await fromMiddle(0, 0), await fromMiddle(dx, dy)]);
      await send('touchEnd');
    },
    /** Pauses before it lifts. */
    async drag(from, to) {
      await trace([from, to]);
      timestamp += 1;
      await send('touchEnd');
    },
    /** Holds until the text is selected. */
    async hold(at) {
      await send('touchStart', [at]);
      await phone.button('Select all').waitFor();
      await send('touchEnd');
    },
    /** Resolves to the way to lift the fingers. */
    async pinch(scale) {
      const path = async (dx) => [await fromMiddle(dx, 0), await fromMiddle(dx * scale, 0)];
      await trace(await path(-60), await path(60));
      return () => send('touchEnd');
    },
  };
}
