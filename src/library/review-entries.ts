// The documents of --resolutions, --fixups and --why.
import type { FixupList, ResolutionList, Why } from '../model/report.ts';
import { isoTime } from '../model/time.ts';
import type { FixupEntries, ResolutionEntries, WhyEntry } from './document-types.ts';

export function resolutionEntries({ branch, resolutions }: ResolutionList): ResolutionEntries {
  return {
    branch,
    resolutions: resolutions.map((each) => ({
      id: each.id,
      path: each.path,
      topic: each.topic ?? null,
      against: each.against,
      branch: each.branch ?? null,
      author: each.author ?? null,
      time: isoTime(each.time),
      used: each.used,
      newLines: each.newLines.length,
      patch: each.patch,
    })),
  };
}

export function fixupEntries({ branch, fixups }: FixupList): FixupEntries {
  return {
    branch,
    fixups: fixups.map(({ topic, partner = null, commit, files, used, ref = null, patch }) => ({
      topic,
      with: partner,
      commit,
      files,
      used,
      ref,
      patch,
    })),
  };
}

export function whyEntry({ line, origins, ...place }: Why): WhyEntry {
  return {
    ...place,
    line: line ?? null,
    origins: origins.map(({ kind, topic = null, commit, author }) => ({
      kind,
      topic,
      commit,
      author,
    })),
  };
}
