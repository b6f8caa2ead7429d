// Preloaded into the product. Its clock stands at the time of GIT_COMMITTER_DATE.
const now = Number.parseInt(process.env.GIT_COMMITTER_DATE) * 1000;
Date.now = () => now;
