// Headless Chromium, with no network.
import { execaSync } from 'execa';
import { chromium } from 'playwright-core';

export function launchBrowser() {
  return chromium.launch({
    executablePath: execaSync('sh', ['-c', 'command -v chromium || command -v chromium-browser'])
      .stdout,
    args: ['--disable-gpu', '--disable-quic'],
  });
}

/** `requests` fills with whatever the page tries to fetch. */
export async function showPage(browser, markup, options) {
  const page = await browser.newPage({ offline: true, ...options });
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.setContent(markup);
  return { page, requests };
}
