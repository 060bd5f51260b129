/** The editors of the key bar and of snippets, for the settings screen and for a sheet over a session. */

import './typing-settings.css';
import { hasTouch } from '../state/viewport.ts';
import { openSheet, Sheet } from '../ui/sheet.tsx';
import { KeyEditor } from './key-editor.tsx';
import { SnippetEditor } from './snippet-editor.tsx';

export function TypingSettings() {
  return (
    <div class="typing-settings">
      {hasTouch && <KeyEditor />}
      <SnippetEditor />
    </div>
  );
}

export function openTypingSettings(): void {
  openSheet(
    <Sheet title={hasTouch ? 'Keys and snippets' : 'Typing'}>
      <TypingSettings />
    </Sheet>,
  );
}
