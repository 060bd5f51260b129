/** A worker that splits Markdown into tokens. Some inputs take minutes, and a worker can be stopped. */

import { Lexer } from 'marked';

addEventListener('message', ({ data }: MessageEvent<string>) => postMessage(Lexer.lex(data)));
