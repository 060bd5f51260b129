/** The encoder inside qrcode-terminal. The package's own drawing scans only on a dark theme. */

declare module 'qrcode-terminal/vendor/QRCode/index.js' {
  export default class QRCode {
    constructor(version: number, errorCorrection: number);
    addData(text: string): void;
    make(): void;
    /** True where a module is dark, row by row. */
    modules: boolean[][];
  }
}
