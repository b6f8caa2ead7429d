// A problem as the library and the JSON give it.

/** A place in a text that the user wrote. */
export interface Location {
  /** For example "sheet 'pu'". */
  source: string;
  line: number;
  text?: string;
  column?: number;
  length?: number;
}

export interface WordedProblem {
  message: string;
  at?: Location;
  /** Items, or a program's own words. */
  details?: readonly string[];
  /** What to do next. */
  hints?: readonly string[];
}
