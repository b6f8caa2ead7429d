// The document of a command on a workspace: each repository has the action's usual one.
import type { Command } from '../model/command.ts';
import {
  finishedTopics,
  type RepositoryResult,
  statusIn,
  verdictIn,
  verdictOfWorkspace,
  type WorkspaceReport,
} from '../model/workspace.ts';
import { worded } from '../words/hints.ts';
import type { RepositoryEntry, WorkspaceDocument } from './workspace-types.ts';
import { DocumentBuilder } from './documents.ts';
import { commitEntry } from './entries.ts';

export function workspaceDocument(report: WorkspaceReport, command: Command): WorkspaceDocument {
  return {
    version: 1,
    verdict: verdictOfWorkspace(report),
    lockChanged: report.hasWrittenLock,
    removed: report.removed,
    repositories: report.repositories.map((result) => repositoryEntry(result, command)),
  };
}

function repositoryEntry(result: RepositoryResult, command: Command): RepositoryEntry {
  const { folder, reports, errors, warnings, againstLock, push } = result;
  const builder = new DocumentBuilder();
  for (const report of reports) builder.add(report);
  if (errors.length > 0) {
    builder.addPart('error', {
      outcome: 'error',
      errors: errors.map((each) => worded(each, command)),
    });
  }
  for (const warning of warnings) builder.hear('warning', worded(warning, command));
  const notices = reports.flatMap((report) =>
    report.kind === 'notice' ? worded(report.notice, command) : [],
  );
  return {
    folder,
    version: 1,
    ...(builder.build() ?? builder.build({ notices })),
    result: verdictIn(result),
    push,
    finished: statusIn(result) && finishedTopics(result),
    againstLock: againstLock && {
      tree: againstLock.tree,
      changes: againstLock.changes.map((change) => ({
        ...change,
        commits: change.commits.map(commitEntry),
      })),
    },
  };
}
