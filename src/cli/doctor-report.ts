// What `doctor` has found: printed as it comes, and at the end as one script of SQL if that is asked for.
import { type Fault, NotReady } from '../../connectors/postgres/faults.ts';
import { LiveshelfError } from '../common/model/errors.ts';
import { printable } from './log.ts';

/** It throws what is wrong, and may give what could go wrong later. */
type Check = () => Promise<unknown>;

/** An ALTER TABLE that waits for its lock holds up every statement behind it. */
const BEGIN = "BEGIN;\nSET LOCAL lock_timeout = '5s';";

export class Report {
  readonly faults: Fault[] = [];
  private readonly risks: string[] = [];

  constructor(private readonly write: (line: string) => void) {}

  /** Gives the check's faults. One that an earlier check has found is not printed again. */
  async check(subject: string, check: Check): Promise<readonly Fault[]> {
    try {
      const found = await check();
      const risks: string[] = Array.isArray(found) ? found : [];
      for (const risk of risks) this.print('Warning:', risk);
      if (risks.length === 0) this.print('OK:', subject);
      this.risks.push(...risks);
      return [];
    } catch (error) {
      if (!(error instanceof LiveshelfError) || error.code === 'invalid_setting') throw error;
      const faults = error instanceof NotReady ? error.faults : [{ text: error.message }];
      for (const fault of faults.filter(({ text }) => !this.faults.some((known) => known.text === text))) {
        this.print('Fault:', fault.text);
        this.faults.push(fault);
      }
      return faults;
    }
  }

  /**
   * The statements run in one transaction: a publication without the replica identity before it would make the shop's
   * updates fail. What SQL cannot mend, or should not without a decision, is there as comments.
   */
  get script(): string {
    const statements = [...new Set(this.faults.flatMap(({ sql }) => sql ?? []))];
    const settings = statements.filter((sql) => sql.startsWith('ALTER SYSTEM'));
    const others = statements.filter((sql) => !settings.includes(sql));
    return [
      ...(others.length > 0 ? [BEGIN, ...others, 'COMMIT;'] : []),
      ...(settings.length > 0 ? [...settings, '-- Then restart Postgres.'] : []),
      ...this.faults.filter(({ sql }) => !sql).map(({ text }) => commentOf(`Still to do: ${text}`)),
      ...this.risks.map((risk) => commentOf(`Warning: ${risk}`)),
      ...(this.faults.length === 0 ? ['-- There is nothing to mend.'] : []),
    ].join('\n');
  }

  private print(label: string, text: string): void {
    for (const line of text.split('\n')) this.write(printable(`${label.padEnd(8)} ${line}`));
  }
}

function commentOf(text: string): string {
  return printable(text).replace(/^/gm, '-- ');
}
