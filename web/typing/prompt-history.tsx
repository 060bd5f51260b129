/** The sheet of prompts that were sent from the compose box, to use one again. */

import { closeSheet, Sheet } from '../ui/sheet.tsx';
import { prompts } from './saved.ts';

export function PromptHistory({ recall }: { recall(prompt: string): void }) {
  const sent = prompts.current.value;
  const choose = (prompt: string): void => {
    recall(prompt);
    closeSheet();
  };
  return (
    <Sheet title="History">
      {sent.length === 0 ? (
        <p class="muted">What you send from the compose box is kept here, in this browser only.</p>
      ) : (
        <>
          <div class="menu prompt-history">
            {sent.map((prompt) => (
              <button key={prompt} type="button" class="menu-item" onClick={() => choose(prompt)}>
                <span class="line">{prompt}</span>
              </button>
            ))}
          </div>
          <button type="button" class="button" onClick={() => prompts.set([])}>
            Clear history
          </button>
        </>
      )}
    </Sheet>
  );
}
