// Which topics conflict with the base, and with each other.
export interface Clash {
  /** Two topics in the sheet's order, or one that conflicts with the base. */
  readonly topics: readonly string[];
  readonly files: readonly string[];
  /** What settles all of it, if anything does. */
  readonly settledBy?: 'resolution' | 'rule';
}

export interface Forecast {
  readonly branch: string;
  readonly base: string;
  /** Those that were tried: none that has landed or is missing. */
  readonly topics: readonly string[];
  readonly clashes: readonly Clash[];
  /** They were built together, with no conflict that is not settled. */
  readonly clean: readonly string[];
}
