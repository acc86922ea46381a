/** A stretch of a warm-up or of a repair. The total may be an estimate. */
export interface Stage {
  readonly title: string;
  readonly unit: string;
  total: number;
  done: number;
  /** What holds it up just now, if anything does. */
  waitingFor?: string;
}

/** Where sync says what it is doing. */
export interface Reporter {
  info(message: string): void;
  warn(message: string): void;
  /** The cause is given where it is no fault of the input or of the world, and so has a stack worth showing. */
  error(message: string, cause?: unknown): void;
  /** Shows the stage, as it changes, until the function that this gives is called. */
  track(stage: Stage): () => void;
}

/** Shows in the status what a stage waits for, and logs it once. */
export function reportWait(stage: Stage, what: string | undefined, reporter: Reporter): void {
  if (what && what !== stage.waitingFor) reporter.warn(`${stage.title} waits for ${what}.`);
  stage.waitingFor = what;
}
