declare module '*.woff2?symbols' {
  const url: string;
  export default url;
}
