/** What one check found. Only a failure makes `doctor` fail; a warning costs a feature, or speed. */

export interface Finding {
  result: 'ok' | 'skipped' | 'warning' | 'failed';
  detail: string;
  fix: string | null;
}

export const ok = (detail: string): Finding => ({ result: 'ok', detail, fix: null });
export const skipped = (detail: string): Finding => ({ result: 'skipped', detail, fix: null });
export const warning = (detail: string, fix: string): Finding => ({ result: 'warning', detail, fix });
export const failed = (detail: string, fix: string): Finding => ({ result: 'failed', detail, fix });
