import type { MirrorStore } from './mirror-store.ts';
import type { Reporter } from './reporter.ts';

const MOST_DOUBTS = 20;

/** What a source finds out beside the changes. What has to last is stored with the next commit. */
export class Notes {
  private risks: readonly string[] = [];

  constructor(
    private readonly store: MirrorStore,
    private readonly reporter: Reporter,
  ) {}

  /** What the source was at the warm-up, and what has been added to it since. */
  get origin(): unknown {
    return JSON.parse(this.store.fact('origin') as string);
  }

  set origin(origin: unknown) {
    this.store.setFactSoon('origin', JSON.stringify(origin));
  }

  get warnings(): string[] {
    return [...this.doubts, ...this.risks];
  }

  /** Things that happened, and may have parted the catalog from the database. They stand until it is verified. */
  get doubts(): string[] {
    return JSON.parse((this.store.fact('doubts') as string | undefined) ?? '[]');
  }

  addDoubt(doubt: string): void {
    const { doubts } = this;
    if (doubts.includes(doubt)) return;
    this.reporter.warn(doubt);
    this.store.setFactSoon('doubts', JSON.stringify([...doubts, doubt].slice(-MOST_DOUBTS)));
  }

  removeDoubts(settled: readonly string[]): void {
    this.store.setFactSoon('doubts', JSON.stringify(this.doubts.filter((doubt) => !settled.includes(doubt))));
  }

  /** Settings under which some change would go wrong. They stand for as long as the source reports them. */
  setRisks(risks: readonly string[]): void {
    for (const risk of risks) if (!this.risks.includes(risk)) this.reporter.warn(risk);
    this.risks = risks;
  }
}
