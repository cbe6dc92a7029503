/** Lets a loop sleep until something happens. A ring while the loop is busy is not lost. */
export class Bell {
  #rung = false;
  #wake: (() => void) | undefined;

  readonly ring = (): void => {
    this.#rung = true;
    this.#wake?.();
  };

  async wait(atMostMs?: number): Promise<void> {
    if (!this.#rung) {
      const timer = atMostMs === undefined ? undefined : setTimeout(this.ring, atMostMs);
      await new Promise<void>((wake) => {
        this.#wake = wake;
      });
      clearTimeout(timer);
    }
    this.#rung = false;
    this.#wake = undefined;
  }
}
