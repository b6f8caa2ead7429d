// Faults that the product once had, each as an edit of today's source that brings it back.

export const faults = {
  'a topic is another topic under a prefix': {
    file: 'replay/instructions/recorded-fixups.ts',
    edits: [
      ["return nameOf(line, 'id');", 'return nameOf(line);'],
      ['formerNames(repo, line)', '[]'],
    ],
  },

  'the gate looks only at merges': {
    file: 'commands/status/status.ts',
    edits: [
      ['.filter((step) => !isMerge(step))', '.filter(() => false)'],
      ['staleBecause.length + blockedBecause.length === 0', 'false'],
    ],
  },

  'an amended merge is dropped in silence': {
    file: 'replay/publish/lost-work.ts',
    edits: [['isSameTree && commit.parents.length > 1', 'commit.parents.length > 1']],
  },

  'an undo goes by the local branch alone': {
    file: 'commands/undo.ts',
    edits: [['if (tip !== build.tip)', 'if (local !== build.tip)']],
  },

  'a local topic that is behind rolls the published branch back': {
    file: 'commands/share/refuse-rollback.ts',
    edits: [['stale.length === 0', 'true']],
  },

  'a changed rule leaves the last build standing': {
    file: 'replay/reuse/fingerprints.ts',
    edits: [['rules.length > 0 ? [digestOfRules(rules)]', 'false ? [digestOfRules(rules)]']],
  },

  'the test sees what an earlier tree left': {
    file: 'git/private-tree.ts',
    edits: [["'-ffdx'", "'-ffd'"]],
  },
};
