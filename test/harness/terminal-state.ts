/** Everything about a terminal, read apart from the snapshot code so that it can judge that code. */

function describeBuffer(buffer, core) {
  const lines = [];
  for (let y = 0; y < buffer.length; y++) {
    const line = buffer.getLine(y);
    let text = line.isWrapped ? '↩' : '';
    for (let x = 0; x < line.length; x++) {
      const cell = line.getCell(x);
      const link = core._oscLinkService.getLinkData(cell.extended.urlId);
      const look = [cell.fg, cell.bg, cell.extended.ext, link?.uri, link?.id];
      text += `|${cell.getChars()}${cell.getWidth() === 1 ? '' : `w${cell.getWidth()}`}`;
      if (look.some(Boolean)) text += `<${look}>`;
    }
    lines.push(text);
  }
  return { lines, base: buffer.baseY, x: buffer.cursorX, y: buffer.cursorY };
}

/** Every plain field, so that one which a new xterm.js adds is compared without being listed here. */
const fields = (object, pattern) =>
  JSON.parse(
    JSON.stringify(
      Object.fromEntries(Object.entries(object).filter(([name]) => pattern.test(name))),
      (name, value) => (name === 'fg' || name === 'bg' ? value >>> 0 : value),
    ),
  );

export function stateOf({ terminal, mirror }) {
  const core = terminal._core;
  const { normal, alt } = core._bufferService.buffers;
  const pen = core._inputHandler._curAttrData;
  return {
    size: [terminal.cols, terminal.rows],
    active: terminal.buffer.active.type,
    normal: { ...describeBuffer(terminal.buffer.normal, core), ...fields(normal, /^(saved|scroll|tabs)/) },
    alternate: { ...describeBuffer(terminal.buffer.alternate, core), ...fields(alt, /^(saved|scroll|tabs)/) },
    pen: [pen.fg >>> 0, pen.bg >>> 0, pen.extended.ext, core._oscLinkService.getLinkData(pen.extended.urlId)],
    modes: {
      ...terminal.modes,
      ...fields(core.coreService, /^(modes|decPrivateModes|kitty|isCursorHidden)/),
    },
    mouseEncoding: core.mouseStateService.activeEncoding,
    newline: terminal.options.convertEol,
    charsets: fields(core._charsetService, /charset|glevel/),
    title: fields(core._inputHandler, /^_windowTitle/),
    palette: Object.fromEntries(mirror.palette),
  };
}
