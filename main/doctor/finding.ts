/** One thing that was looked for. A `fix` makes it a gap. */
export interface Finding {
  subject: string;
  found: string;
  fix?: string;
}
