// Preloaded into the product, to report the peak memory of its own process in KiB.
process.on('exit', () =>
  require('node:fs').writeSync(2, `\npeak ${process.resourceUsage().maxRSS}\n`),
);
