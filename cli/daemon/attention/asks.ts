/** Makes what a hook or the screen asks fit to show, and checks that an answer fits it. */

import { Failure } from '../../../protocol/failure.ts';
import { MAX_DETAIL_LENGTH } from '../../../protocol/limits.ts';
import type { Answer, Ask } from '../../../protocol/requests.ts';
import { cut, plainLine, plainText } from '../../../protocol/text.ts';
import { type Prompt, squash, verdictsOf } from './prompt.ts';

const MAX_TITLE_LENGTH = 200;
const MAX_QUESTION_LENGTH = 4000;
const MAX_LABEL_LENGTH = 500;
const MAX_QUESTIONS = 8;
const MAX_CHOICES = 32;

export type PartialAsk = Pick<Ask, 'kind' | 'title'> & Partial<Ask>;

export function complete(ask: PartialAsk): Ask {
  const detail = plainText(cut(ask.detail ?? '', MAX_DETAIL_LENGTH + 1));
  return {
    kind: ask.kind,
    title: plainLine(ask.title, MAX_TITLE_LENGTH),
    detail: cut(detail, MAX_DETAIL_LENGTH),
    format: ask.format ?? 'text',
    whole: (ask.whole ?? true) && detail.length <= MAX_DETAIL_LENGTH,
    decidable: ask.decidable ?? false,
    questions: (ask.questions ?? []).slice(0, MAX_QUESTIONS).map((question) => ({
      ...question,
      text: cut(plainText(question.text), MAX_QUESTION_LENGTH),
      choices: question.choices.slice(0, MAX_CHOICES).map(({ label, description }) => ({
        label: plainLine(label, MAX_LABEL_LENGTH),
        description: description && plainLine(description, MAX_LABEL_LENGTH),
      })),
    })),
  };
}

/** `told` is what the program said that it asks. Keys go to the screen, so the screen has the last word. */
export function fromScreen(told: PartialAsk, prompt: Prompt | undefined): Ask {
  if (!prompt) return complete({ ...told, decidable: false, questions: [] });
  const { title, context, choices, reply } = prompt;
  const permission = told.kind === 'permission';
  const agrees = !!told.detail && squash(context).includes(squash(told.detail));
  const text = told.detail && !agrees ? context : title;
  return complete({
    ...told,
    title: told.title || title,
    detail: told.detail || (context === title ? '' : context),
    format: told.detail ? told.format : 'text',
    whole: agrees ? told.whole : !permission,
    decidable: permission && verdictsOf(prompt) !== undefined,
    questions: choices.length > 0 || reply ? [{ text, choices, multiple: false, reply }] : [],
  });
}

export function vet({ decidable, questions }: Ask, { verdict, replies }: Answer): void {
  const refuse = (cause: string): never => {
    throw new Failure('bad-request', cause);
  };
  if (!decidable && questions.length === 0) refuse('This can be answered only in its terminal.');
  if (!verdict === !replies) refuse('An answer has either a verdict or replies.');
  if (verdict && !decidable) refuse('This request takes replies, not a verdict.');
  if (!replies) return;
  if (questions.length === 0) refuse('This request takes a verdict, not replies.');
  if (replies.length !== questions.length) refuse(`This request takes ${questions.length} replies.`);
  for (const [at, { choices, multiple, reply }] of questions.entries()) {
    const { choices: picked = [], text = '' } = replies[at] ?? {};
    const count = picked.length + (text.trim() ? 1 : 0);
    if (picked.some((place) => place >= choices.length)) refuse('There is no such choice.');
    if (text && !reply) refuse('This question takes only its choices.');
    if (count === 0) refuse('Every question needs an answer.');
    if (count > 1 && !multiple) refuse('This question takes one answer.');
  }
}

/** What to type for an answer that has passed `vet`. */
export function keysFor(prompt: Prompt, { verdict, replies }: Answer): string {
  const place = verdict ? verdictsOf(prompt)?.[verdict] : replies?.[0]?.choices?.[0];
  // One line, so that no part of it is left over for whatever reads next.
  return prompt.choices[place ?? -1]?.keys ?? plainLine(replies?.[0]?.text ?? '');
}
