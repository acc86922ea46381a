export function isValidAt(from: number, to: number, moment: number | undefined): boolean {
  return moment === undefined || (from <= moment && moment <= to);
}

/** The moments, both ends included, at which something that was worked out for one moment is the same. */
export interface Lasting {
  readonly since: number;
  readonly until: number;
}

export function lastsTo({ since, until }: Lasting, moment: number | undefined): boolean {
  return isValidAt(since, until, moment);
}

/** For how long around a moment none of some validities begins or ends. */
export class Calm implements Lasting {
  since = -Infinity;
  until = Infinity;

  constructor(private readonly moment: number | undefined) {}

  add(from: number, to: number): void {
    this.addChange(from);
    this.addChange(to + 1);
  }

  private addChange(at: number): void {
    if (this.moment === undefined) return;
    if (at <= this.moment) this.since = Math.max(this.since, at);
    else this.until = Math.min(this.until, at - 1);
  }
}
