/** Writes a relay's figures in Prometheus's text format. */

export interface Metric {
  /** One that ends in `_total` is a counter, and any other a gauge. */
  name: string;
  help: string;
  /** With `label`, a figure for each of its values. These are our own words, never an id or an address. */
  value: number | Record<string, number>;
  label?: string;
}

export const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

export const renderMetrics = (metrics: Metric[]): string =>
  metrics
    .flatMap(({ name, help, value, label }) => [
      `# HELP ${name} ${help}`,
      `# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}`,
      ...(typeof value === 'number'
        ? [`${name} ${value}`]
        : Object.entries(value).map(([key, figure]) => `${name}{${label}="${key}"} ${figure}`)),
    ])
    .join('\n');

export function processMetrics(): Metric[] {
  const { user, system } = process.cpuUsage();
  return [
    { name: 'process_resident_memory_bytes', help: 'Resident memory.', value: process.memoryUsage.rss() },
    { name: 'process_cpu_seconds_total', help: 'Processor time used.', value: (user + system) / 1e6 },
    { name: 'process_start_time_seconds', help: 'When it started.', value: performance.timeOrigin / 1000 },
  ];
}
