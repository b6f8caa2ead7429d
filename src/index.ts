// The library. See docs/library.md.
export type * from './library/api.ts';
export { open, openWorkspace } from './library/client.ts';
export type * from './library/document-types.ts';
export {
  readSheetData as parseSheet,
  writeSheetData as printSheet,
  type SheetData,
  type SheetEntry,
  type SheetOptions,
} from './library/sheet-text.ts';
export type * from './library/workspace-types.ts';
export { ReintegrateError } from './library/error.ts';
export type { Location, WordedProblem as Problem } from './worded-problem.ts';
