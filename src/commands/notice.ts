/** The result of an action that has no report of its own: what was done, and to which items. */
export interface Notice {
  message: string;
  details?: string[];
}
