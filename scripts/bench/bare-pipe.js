/** The least that a web terminal can do: node-pty joined to ws. Usage: bare-pipe.js HOST PORT COMMAND... */

import { spawn } from 'node-pty';
import { WebSocketServer } from 'ws';

const [host, port, file, ...args] = process.argv.slice(2);
const server = new WebSocketServer({ host, port: Number(port) }, () => console.log(server.address().port));
server.on('connection', (socket) => {
  const pty = spawn(file, args, { name: 'xterm-256color', cols: 80, rows: 24, encoding: null });
  pty.onData((bytes) => socket.send(bytes));
  pty.onExit(() => socket.close());
  socket.on('message', (bytes) => pty.write(bytes));
  socket.on('close', () => pty.kill());
});
